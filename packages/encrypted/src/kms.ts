import type { Log, Serverless } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import type { Cipher } from './cipher.js';
import { keyRequestOf } from './settings.js';

export async function cipherOf(serverless: Serverless, arn: string): Promise<Cipher> {
  const { kmsCipher } = await import('./aws/cipher.js');
  return kmsCipher(await awsOptions(serverless, 'encrypted'), arn);
}

/** The stage's key, or the `chosen` one, made if need be. */
export async function stageCipher(serverless: Serverless, log: Log, chosen?: string): Promise<Cipher> {
  const request = keyRequestOf(serverless, chosen);
  const { findOrCreateKey } = await import('./aws/key.js');
  return cipherOf(serverless, await findOrCreateKey(await awsOptions(serverless, 'encrypted'), request, log));
}
