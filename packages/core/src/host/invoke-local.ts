import type { Serverless } from './types.js';

/** Keeps `invoke local` from looking up real credentials, which may not exist, or may prompt for a code. */
export function withholdCredentials({ pluginManager }: Serverless): void {
  for (const plugin of pluginManager.plugins) {
    if ('getCredentialEnvVars' in plugin) plugin.getCredentialEnvVars = () => ({});
  }
}
