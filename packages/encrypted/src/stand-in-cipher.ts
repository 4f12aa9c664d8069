import { randomBytes } from 'node:crypto';
import { partitionOf } from '@stagekit/core/internal/aws';
import type { Cipher } from './cipher.js';

/** What KMS adds to a plaintext, so that a dry run meets Lambda's limit of 4 KB where a deploy would. */
const KMS_OVERHEAD_BYTES = 152;
const DATA_KEY_BYTES = 32;

const noise = (plainBytes: number): string => randomBytes(plainBytes + KMS_OVERHEAD_BYTES).toString('base64');

/** Takes the place of a key that a dry run may not make or ask for. Its ciphertexts are random, and never open. */
export function standInCipher(region: string): Cipher {
  return {
    arn: `arn:${partitionOf(region).name}:kms:${region}:000000000000:key/00000000-0000-0000-0000-000000000000`,
    encrypt: (value) => Promise.resolve(noise(Buffer.byteLength(value))),
    generateDataKey: () => Promise.resolve({ plain: randomBytes(DATA_KEY_BYTES), wrapped: noise(DATA_KEY_BYTES) }),
    decrypt: () => Promise.resolve(undefined),
  };
}
