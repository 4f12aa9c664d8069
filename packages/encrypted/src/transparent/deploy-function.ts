// `deploy function` sends code and settings, and never touches the role.
import { StagekitError, valueAt, type Serverless } from '@stagekit/core/internal';
import { deployedFunctionOf } from '@stagekit/core/internal/host/state';
import type { Manifest } from '@stagekit/runtime/internal/formats';
import { secretNamesOf } from '@stagekit/runtime/internal/open-variables';
import { manifestOf } from '../environment.js';
import { wrapperHandlerOf } from './wrap.js';

/** What the function's role was not given by the last full deploy. */
export function missingGrant(
  wanted: Manifest,
  deployed: Manifest | undefined,
  grantsKeyToAll: boolean,
): string | undefined {
  const hadSecrets = deployed !== undefined && secretNamesOf(deployed).length > 0;
  if (secretNamesOf(wanted).length > 0) {
    if (!hadSecrets) return 'its first secret';
    if (deployed.key === undefined ? !grantsKeyToAll : deployed.key !== wanted.key)
      return 'the right to use this KMS key';
  }
  const withoutField = (source: string): string => source.replace(/#.*/, '');
  const granted = new Set(Object.values(deployed?.live ?? {}).map(withoutField));
  const [name] = Object.entries(wanted.live ?? {}).find(([, source]) => !granted.has(withoutField(source))) ?? [];
  return name === undefined ? undefined : `the right to read the live value ${name}`;
}

export function refusePartialDeploy(
  serverless: Serverless,
  key: string,
  wanted: Manifest,
  grantsKeyToAll: boolean,
): void {
  const deployed = deployedFunctionOf(serverless.service);
  const missing = missingGrant(wanted, manifestOf(valueAt(deployed, 'Environment', 'Variables')), grantsKeyToAll);
  if (missing !== undefined) {
    throw new StagekitError(
      'NEEDS_FULL_DEPLOY',
      `Function "${key}" would get ${missing}, which only a full deploy can grant its role.`,
    );
  }
  const handler = wrapperHandlerOf(serverless.service.functions[key]?.handler ?? '');
  if (serverless.processedInput.options['update-config'] && valueAt(deployed, 'Handler') !== handler) {
    const message = `The deployed code of function "${key}" lacks the wrapper for its handler. Leave out --update-config.`;
    throw new StagekitError('NEEDS_FULL_DEPLOY', message);
  }
}
