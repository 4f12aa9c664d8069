import { StagekitError } from '@stagekit/core/internal';
import type { Config } from '../config.js';

/** Engines by service; `default` is for all others. A service that has none goes to our own moto. */
export type Endpoints = Partial<Record<string, string>>;

const AWS_HOST =
  /(^|\.)(amazonaws\.(com(\.cn)?|eu)|amazonwebservices\.(com\.cn|eu)|aws|aws\.amazon\.com|(c2s|csp\.hci)\.ic\.gov|sc2s\.sgov\.gov|cloud\.adc-e\.uk)\.?$/;

function originOf(written: string, place: string): string {
  const refusal = (reason: string): StagekitError => new StagekitError('LOCAL_INVALID_ENDPOINT', `${place} ${reason}`);
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.pathname !== '/') {
    throw refusal('must be a URL without a path, as in http://localhost:4566.');
  }
  if (AWS_HOST.test(url.hostname)) {
    throw refusal(
      `names ${url.hostname}, which belongs to AWS. --local creates and empties resources, so name an emulator.`,
    );
  }
  return url.origin;
}

export function endpointsOf(setting: Config['endpoint']): Endpoints {
  const place = 'custom.stagekit.local.endpoint';
  if (typeof setting === 'string') return { default: originOf(setting, place) };
  return Object.fromEntries(Object.entries(setting ?? {}).map(([key, url]) => [key, originOf(url, `${place}.${key}`)]));
}
