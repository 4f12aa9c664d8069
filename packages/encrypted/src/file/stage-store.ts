import type { Log, Serverless } from '@stagekit/core/internal';
import { cipherOf, stageCipher } from '../kms.js';
import { secretsFileAt } from './disk.js';
import { SecretsStore, type Keys } from './store.js';

export const keysOf = (serverless: Serverless, log: Log): Keys => ({
  byArn: (arn) => cipherOf(serverless, arn),
  configured: (chosen) => stageCipher(serverless, log, chosen),
});

export function storeOf(serverless: Serverless, log: Log): SecretsStore {
  const place = secretsFileAt(serverless.serviceDir, serverless.getProvider('aws').getStage());
  return new SecretsStore(place, keysOf(serverless, log));
}
