import { sdkServices } from './aws.js';
import { Cache } from './cache.js';
import { fetchLive } from './live.js';
import { DEFAULT_MAX_AGE_SECONDS, MANIFEST_VARIABLE, parseManifest, type Manifest } from './manifest.js';
import { openVariables } from './open-variables.js';

export interface SecretsOptions {
  /** Seconds for which live values are kept, in place of `custom.encryption.maxAge`. 0 fetches them now. */
  maxAge?: number;
}

// Keyed by what they were made from, since a local server may run functions with different environments in turn.
const fetched = new Cache<Record<string, string>>();

/**
 * The function's secrets by name. Call it on every invocation: only the first one, and one after live values
 * have expired, reaches AWS. Name them for a precise type, as in `secrets<'PASSWORD' | 'API_KEY'>()`.
 */
export async function secrets<Name extends string = string>(
  options: SecretsOptions = {},
): Promise<Record<Name, string>> {
  const { env } = process;
  const text = env[MANIFEST_VARIABLE];
  const manifest: Manifest = text ? parseManifest(text) : { version: 1, mode: 'plain', names: [] };
  // In a plain local run a variable stands in for a live value, so that the run needs no AWS.
  const standIns = Object.keys(manifest.live ?? {}).filter(
    (name) => manifest.mode === 'plain' && env[name] !== undefined,
  );
  const live = Object.entries(manifest.live ?? {}).filter(([name]) => !standIns.includes(name));
  const maxAge = options.maxAge ?? manifest.maxAge ?? DEFAULT_MAX_AGE_SECONDS;
  const [opened, current] = await Promise.all([
    openVariables(sdkServices, { ...manifest, names: [...manifest.names, ...standIns] }, env),
    fetched.get(JSON.stringify(live), () => fetchLive(sdkServices, live), maxAge),
  ]);
  return { ...opened, ...current } as Record<Name, string>;
}
