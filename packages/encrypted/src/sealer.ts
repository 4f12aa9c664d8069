import { StagekitError, type Environment } from '@stagekit/core/internal';
import {
  ENVIRONMENT_CONTEXT,
  MANIFEST_VARIABLE,
  openValue,
  parseManifest,
  sealValue,
} from '@stagekit/runtime/internal/formats';
import type { Manifest } from '@stagekit/runtime/internal/formats';
import type { Cipher } from './cipher.js';
import { memo } from '@stagekit/core/internal/util/memo';

const KMS_LIMIT_BYTES = 4096;

/** Gives each secret one ciphertext: the deployed one if that still opens to the same value, else a new one. */
export interface Sealer {
  header: { mode: 'kms' } | { mode: 'envelope'; dataKey: string };
  seal(name: string): Promise<string>;
}

export interface SealerInput {
  cipher: Cipher;
  valueOf: (name: string) => string;
  deployed: Environment[];
  /** Told when a deployed ciphertext could not be compared. */
  onUnreadable: (error: unknown) => void;
}

function manifestOf(variables: Environment): Manifest | undefined {
  try {
    return parseManifest(String(variables[MANIFEST_VARIABLE]));
  } catch {
    return undefined;
  }
}

/** Only listed names count, so that a value deployed in the clear is never sent to KMS. */
function deployedAs(name: string, deployed: Environment[]): string[] {
  const values = deployed
    .filter((variables) => manifestOf(variables)?.names.includes(name))
    .map((variables) => variables[name]);
  return [...new Set(values)].filter((value) => typeof value === 'string');
}

async function tryDecrypt(
  { cipher, onUnreadable }: SealerInput,
  ...request: Parameters<Cipher['decrypt']>
): Promise<Buffer | undefined> {
  try {
    return await cipher.decrypt(...request);
  } catch (error) {
    onUnreadable(error);
    return undefined;
  }
}

export function checkFitsKms(name: string, value: string): void {
  const bytes = Buffer.byteLength(value);
  if (bytes > 0 && bytes <= KMS_LIMIT_BYTES) return;
  throw new StagekitError(
    'SECRET_SIZE',
    bytes === 0
      ? `custom.encrypted.${name} is empty, which KMS cannot encrypt. Give it a value, or set custom.encryption.mode: envelope.`
      : `custom.encrypted.${name} takes ${bytes} bytes, and KMS encrypts ${KMS_LIMIT_BYTES} at most. Ship it as a file, with "serverless secrets seal".`,
  );
}

export function kmsSealer(input: SealerInput): Sealer {
  const deployed = input.deployed.filter((variables) => manifestOf(variables)?.mode === 'kms');
  return {
    header: { mode: 'kms' },
    seal: memo(async (name: string) => {
      const value = input.valueOf(name);
      for (const blob of deployedAs(name, deployed)) {
        if ((await tryDecrypt(input, blob))?.equals(Buffer.from(value))) return blob;
      }
      return input.cipher.encrypt(value);
    }),
  };
}

export async function envelopeSealer(input: SealerInput): Promise<Sealer> {
  const wrapped = input.deployed.map(manifestOf).find((manifest) => manifest?.mode === 'envelope')?.dataKey;
  const plain = wrapped && (await tryDecrypt(input, wrapped, ENVIRONMENT_CONTEXT));
  const key = wrapped && plain ? { plain, wrapped } : await input.cipher.generateDataKey(ENVIRONMENT_CONTEXT);
  return {
    header: { mode: 'envelope', dataKey: key.wrapped },
    seal: memo((name: string) => {
      const value = input.valueOf(name);
      const kept = deployedAs(name, input.deployed).find((box) => openValue(key.plain, name, box) === value);
      return Promise.resolve(kept ?? sealValue(key.plain, name, value));
    }),
  };
}
