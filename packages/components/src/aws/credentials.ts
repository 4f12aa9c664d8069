import { createInterface } from 'node:readline';
import { StagekitError } from '@stagekit/core/internal';
import type { AwsCredentials, AwsOptions } from '@stagekit/core/internal/aws';
import { memo } from '@stagekit/core/internal/util/memo';

/** On stderr, since the output of `metrics` may go into a file. */
async function askForMfaCode(device: string): Promise<string> {
  process.stderr.write(`MFA code for ${device}: `);
  const lines = createInterface({ input: process.stdin, terminal: false });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  const code = answer.done ? '' : answer.value.replace(/\s/g, '');
  if (code !== '') return code;
  throw new StagekitError('AWS_CREDENTIALS', `The profile needs an MFA code for ${device}, and none was given.`);
}

/** The SDK's own chain, but one for all clients: each would otherwise ask for a code, and AWS takes a code once. */
export function sharedCredentials({ profile, region }: AwsOptions): () => Promise<AwsCredentials> {
  const chain = memo(async () => {
    const { defaultProvider } = await import('@aws-sdk/credential-provider-node');
    return defaultProvider({ profile, mfaCodeProvider: askForMfaCode, clientConfig: { region } });
  });
  // A client passes its own settings, so that a role is assumed through the same proxy.
  return async (caller?: object) => (await chain())(caller);
}
