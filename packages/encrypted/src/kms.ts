import { dryRunOf, localCloudOf, type Log, type Serverless } from '@stagekit/core/internal';
import { awsOptions } from '@stagekit/core/internal/aws';
import type { Cipher } from './cipher.js';
import type { KeyRequest } from './key-request.js';
import { keyRequestOf } from './read-config.js';
import { standInCipher } from './stand-in-cipher.js';

export async function cipherOf(serverless: Serverless, arn: string): Promise<Cipher> {
  const { kmsCipher } = await import('./aws/kms-cipher.js');
  return kmsCipher(await awsOptions(serverless, 'encrypted'), arn);
}

/** A dry run uses the key if it exists and may be asked for, and never makes one. */
async function dryCipher(serverless: Serverless, log: Log, request: KeyRequest): Promise<Cipher> {
  const standIn = standInCipher(serverless.getProvider('aws').getRegion());
  if (dryRunOf(serverless)?.isOffline) return standIn;
  const { findKey } = await import('./aws/key.js');
  const arn = await findKey(await awsOptions(serverless, 'encrypted'), request);
  if (arn !== undefined) return cipherOf(serverless, arn);
  log.notice(`A deploy would create the KMS key "${request.id}".`);
  return standIn;
}

/** The stage's key, or the `chosen` one, made if need be. */
export async function stageCipher(serverless: Serverless, log: Log, chosen?: string): Promise<Cipher> {
  const request = keyRequestOf(serverless, chosen);
  if (dryRunOf(serverless)) return dryCipher(serverless, log, request);
  const { findOrCreateKey } = await import('./aws/key.js');
  return cipherOf(serverless, await findOrCreateKey(await awsOptions(serverless, 'encrypted'), request, log));
}

/** The key for the functions' variables. With --local it is one of the local engine, where handlers then decrypt. */
export async function variablesCipher(serverless: Serverless, log: Log): Promise<Cipher> {
  const options = await (await localCloudOf(serverless))?.awsOptions();
  if (!options) return stageCipher(serverless, log);
  const [{ findOrCreateKey }, { kmsCipher }] = await Promise.all([
    import('./aws/key.js'),
    import('./aws/kms-cipher.js'),
  ]);
  const request = { ...keyRequestOf(serverless, 'alias/local'), policy: undefined };
  const quiet = { ...log, notice: log.debug, success: log.debug };
  return kmsCipher(options, await findOrCreateKey(options, request, quiet));
}
