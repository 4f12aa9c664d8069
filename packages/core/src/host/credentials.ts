// How each host signs its own AWS calls.
import type { Agent } from 'node:http';
import type { AwsCredentials, AwsOptions } from '../aws/options.js';
import type { AwsProvider } from './types.js';

type Keys = Omit<AwsCredentials, 'expiration'>;

interface SdkV2Credentials extends Keys {
  expireTime?: Date | null;
  /** Assumes the role, asks for an MFA code, or refreshes. */
  getPromise?(): Promise<void>;
}

/** serverless 3 and osls 3 nest the keys. A Dashboard provider's are flat, and so are those of Serverless 4. */
type HostAnswer = Partial<Keys> & { credentials?: SdkV2Credentials };

interface SdkV2Config {
  httpOptions?: { agent?: Agent };
  credentialProvider: { resolvePromise(): Promise<SdkV2Credentials> };
}

interface SdkV2Provider {
  getCredentials(): HostAnswer | Promise<HostAnswer>;
  sdk?: { config?: SdkV2Config };
}

interface SdkV3Provider {
  getAwsSdkV3Config(): Promise<Partial<AwsOptions>>;
}

function sdkV2ConfigOf(provider: SdkV2Provider): SdkV2Config | undefined {
  try {
    return provider.sdk?.config;
  } catch {
    // osls 4 throws as soon as `sdk` is read.
    return undefined;
  }
}

/** aws-sdk v2 reports only why the last link of its chain failed, and under no name of its own. */
function noCredentials(cause: unknown): never {
  throw Object.assign(new Error('None were found.', { cause }), { name: 'CredentialsError' });
}

async function credentialsOf(provider: SdkV2Provider, config: SdkV2Config): Promise<AwsCredentials> {
  const { credentials, accessKeyId, secretAccessKey, sessionToken } = await provider.getCredentials();
  // aws-sdk v2 prefers flat keys too.
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
  const found = credentials ?? (await config.credentialProvider.resolvePromise().catch(noCredentials));
  await found.getPromise?.();
  return {
    accessKeyId: found.accessKeyId,
    secretAccessKey: found.secretAccessKey,
    sessionToken: found.sessionToken,
    expiration: found.expireTime ?? undefined,
  };
}

/** The credentials, and the proxy and certificate settings, of the host's own calls. */
export async function hostAwsOptions(provider: AwsProvider): Promise<Partial<AwsOptions>> {
  const withSdkV2 = provider as unknown as SdkV2Provider;
  // A host that has aws-sdk v2 signs with it. osls 3 also has getAwsSdkV3Config, but as a second credential chain.
  const config = sdkV2ConfigOf(withSdkV2);
  if (!config) return (provider as unknown as SdkV3Provider).getAwsSdkV3Config();
  const agent = config.httpOptions?.agent;
  return {
    ...(agent && { requestHandler: { httpAgent: agent, httpsAgent: agent } }),
    credentials: () => credentialsOf(withSdkV2, config),
  };
}
