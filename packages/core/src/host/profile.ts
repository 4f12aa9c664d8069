import type { Serverless } from './types.js';

/** The profile that `invoke local` gives a handler: that of `--aws-profile`, or else `provider.profile`. */
export function configuredProfile(serverless: Serverless): string | undefined {
  const provider = serverless.getProvider('aws') as { getProfile?: () => unknown };
  const profile =
    provider.getProfile?.() ?? serverless.processedInput.options['aws-profile'] ?? serverless.service.provider.profile;
  return typeof profile === 'string' && profile !== '' ? profile : undefined;
}
