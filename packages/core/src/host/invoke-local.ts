import type { Serverless } from './types.js';

/** Keeps `invoke local` from looking up real credentials, which may not exist, or may prompt for a code. */
export function withholdCredentials({ pluginManager }: Serverless): void {
  for (const plugin of pluginManager.plugins) {
    if ('getCredentialEnvVars' in plugin) plugin.getCredentialEnvVars = () => ({});
  }
}

/**
 * Whether the write that is under way is `invoke local` printing what a Node.js handler returned. The host sends that
 * to the same stream as the handler's logs, with no hook between them, so only the call stack tells them apart.
 */
export function isPrintingResult(): boolean {
  const stack = new Error().stack ?? '';
  return /\bhandleResult \(.*invoke-local/.test(stack) && !/\bhandleError \(/.test(stack);
}
