import type { KMS } from '@aws-sdk/client-kms';
import type { SecretsManager } from '@aws-sdk/client-secrets-manager';
import type { SSM } from '@aws-sdk/client-ssm';
import { Cache } from './cache.js';
import { SecretsError } from './errors.js';
import type { Services } from './services.js';

/** For an SDK that only NODE_PATH leads to, which Node's `import` does not search. */
function required(name: string): unknown {
  const { createRequire } = process.getBuiltinModule('node:module');
  try {
    return createRequire(`${process.cwd()}/`)(name);
  } catch (cause) {
    throw new SecretsError('SDK_MISSING', `${name} cannot be loaded. Lambda has it; elsewhere, install it.`, { cause });
  }
}

// Each name is spelt out for bundlers, and the `catch` lets them pass over a client that is not installed.
const kmsSdk = (): Promise<{ KMS: typeof KMS }> =>
  import('@aws-sdk/client-kms').catch(() => required('@aws-sdk/client-kms') as never);
const ssmSdk = (): Promise<{ SSM: typeof SSM }> =>
  import('@aws-sdk/client-ssm').catch(() => required('@aws-sdk/client-ssm') as never);
const secretsManagerSdk = (): Promise<{ SecretsManager: typeof SecretsManager }> =>
  import('@aws-sdk/client-secrets-manager').catch(() => required('@aws-sdk/client-secrets-manager') as never);

/** One client for each region; without a region, the function's own. */
function clients<Client>(load: () => Promise<new (options: object) => Client>): (region?: string) => Promise<Client> {
  const cache = new Cache<Client>();
  return (region) =>
    cache.get(
      region ?? '',
      async () => new (await load())({ ...(region && { region }), customUserAgent: 'stagekit/runtime' }),
    );
}

const kms = clients(async () => (await kmsSdk()).KMS);
const ssm = clients(async () => (await ssmSdk()).SSM);
const secretsManager = clients(async () => (await secretsManagerSdk()).SecretsManager);

/** The calls by way of the AWS SDK, with its own search for credentials. */
export const sdkServices: Services = {
  async decrypt({ CiphertextBlob, ...input }, region) {
    const { Plaintext } = await (
      await kms(region)
    ).decrypt({ ...input, CiphertextBlob: Buffer.from(CiphertextBlob, 'base64') });
    return { Plaintext: Plaintext && Buffer.from(Plaintext).toString('base64') };
  },
  getParameters: async (input, region) => (await ssm(region)).getParameters(input),
  getSecretValue: async (input, region) => (await secretsManager(region)).getSecretValue(input),
};
