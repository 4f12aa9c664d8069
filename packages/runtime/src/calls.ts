// The AWS calls of a function, with their failures worded.
import { SecretsError } from './errors.js';
import type { Services } from './services.js';

const CODES: Record<string, string> = {
  IncorrectKeyException: 'CHANGED',
  InvalidCiphertextException: 'CHANGED',
  ResourceNotFoundException: 'NOT_FOUND',
};

async function call<Result>(action: string, subject: string, request: Promise<Result>): Promise<Result> {
  try {
    return await request;
  } catch (cause) {
    if (cause instanceof SecretsError) throw cause;
    const { name, message } = cause as Error;
    const reason = `(${name}: ${message})`;
    if (name.startsWith('AccessDenied')) {
      const advice = `Allow ${action} for the function's role, to read ${subject}.`;
      throw new SecretsError('ACCESS_DENIED', `${advice} ${reason}`, { cause });
    }
    throw new SecretsError(CODES[name] ?? 'AWS_CALL_FAILED', `${action} failed for ${subject}. ${reason}`, { cause });
  }
}

interface Decryption {
  subject: string;
  context?: Record<string, string>;
  keyId?: string;
  region?: string;
}

export async function decrypt(
  services: Services,
  base64: string,
  { subject, context, keyId, region }: Decryption,
): Promise<Buffer> {
  const input = { CiphertextBlob: base64, EncryptionContext: context, KeyId: keyId };
  const { Plaintext } = await call('kms:Decrypt', subject, services.decrypt(input, region));
  if (!Plaintext) throw new SecretsError('AWS_CALL_FAILED', `kms:Decrypt gave nothing for ${subject}.`);
  return Buffer.from(Plaintext, 'base64');
}

/** At the top level, `/key` and `key` name one parameter. */
const unrooted = (name: string): string => name.replace(/^\//, '');

/** The values of at most ten parameters, by the ids that were asked for. */
export async function getParameters(services: Services, ids: string[], region?: string): Promise<[string, string][]> {
  const request = services.getParameters({ Names: ids, WithDecryption: true }, region);
  const { Parameters = [] } = await call('ssm:GetParameters', ids.join(', '), request);
  return ids.map((id) => {
    const found = Parameters.find(({ Name = '', ARN = '', Selector = '', Version }) =>
      [unrooted(Name), ARN].some((name) => [name + Selector, `${name}:${String(Version)}`].includes(unrooted(id))),
    );
    if (found?.Value === undefined) throw new SecretsError('NOT_FOUND', `The SSM parameter ${id} does not exist.`);
    return [id, found.Value];
  });
}

export async function getSecretValue(services: Services, id: string, region?: string): Promise<string> {
  const request = services.getSecretValue({ SecretId: id }, region);
  const { SecretString } = await call('secretsmanager:GetSecretValue', id, request);
  if (SecretString === undefined) throw new SecretsError('MALFORMED', `The secret ${id} is binary. Store it as text.`);
  return SecretString;
}
