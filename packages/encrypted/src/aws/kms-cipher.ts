import { KMS } from '@aws-sdk/client-kms';
import { nameOf, StagekitError } from '@stagekit/core/internal';
import { awsFailure, callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import type { Cipher } from '../cipher.js';
import { onceVisible } from './patience.js';

/** The cryptography of one KMS key, in that key's own region. */
export function kmsCipher(options: AwsOptions, arn: string): Cipher {
  const kms = createClient(KMS, options, { region: regionOfKey(arn) ?? options.region });
  const key = `the KMS key ${arn}`;
  const bytes = (answer: Uint8Array | undefined): Buffer => {
    if (!answer?.length) throw new StagekitError('AWS_CALL_FAILED', `KMS gave an empty answer for ${key}.`);
    return Buffer.from(answer);
  };
  return {
    arn,
    async encrypt(value, context) {
      const call = onceVisible(() =>
        kms.encrypt({ KeyId: arn, Plaintext: Buffer.from(value), EncryptionContext: context }),
      );
      return bytes((await callAws('kms:Encrypt', key, call)).CiphertextBlob).toString('base64');
    },
    async generateDataKey(context) {
      const call = onceVisible(() =>
        kms.generateDataKey({ KeyId: arn, KeySpec: 'AES_256', EncryptionContext: context }),
      );
      const { Plaintext, CiphertextBlob } = await callAws('kms:GenerateDataKey', key, call);
      return { plain: bytes(Plaintext), wrapped: bytes(CiphertextBlob).toString('base64') };
    },
    async decrypt(blob, context) {
      try {
        const input = { KeyId: arn, CiphertextBlob: Buffer.from(blob, 'base64'), EncryptionContext: context };
        const { Plaintext, KeyId = arn } = await kms.decrypt(input);
        return KeyId === arn ? bytes(Plaintext) : undefined;
      } catch (error) {
        if (nameOf(error) === 'InvalidCiphertextException' || nameOf(error) === 'IncorrectKeyException')
          return undefined;
        throw awsFailure(error, 'kms:Decrypt', key);
      }
    },
  };
}
