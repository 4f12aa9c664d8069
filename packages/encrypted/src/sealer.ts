import { StagekitError, type Environment } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { ENVIRONMENT_CONTEXT, openValue, sealValue } from '@stagekit/runtime/internal/formats';
import { inlineCiphertexts } from '@stagekit/runtime/internal/inline';
import type { Cipher } from './cipher.js';
import { manifestOf } from './environment.js';

const KMS_LIMIT_BYTES = 4096;

/** Gives each secret one ciphertext: the deployed one if that still opens to the same value, else a new one. */
export interface Sealer {
  header: { mode: 'kms' } | { mode: 'envelope'; dataKey: string };
  seal(name: string, value: string): Promise<string>;
}

export interface SealerInput {
  cipher: Cipher;
  deployed: Environment[];
  /** Told when a deployed ciphertext could not be compared. */
  onUnreadable: (error: unknown) => void;
}

/** Only listed names count, so that a value deployed in the clear is never sent to KMS. */
function deployedAs(name: string, deployed: Environment[]): string[] {
  const ciphertexts = deployed.flatMap((variables) => {
    const manifest = manifestOf(variables);
    if (manifest?.inline?.includes(name)) return inlineCiphertexts(JSON.stringify(variables[name] ?? ''));
    return manifest?.names.includes(name) ? [variables[name]] : [];
  });
  return [...new Set(ciphertexts)].filter((value) => typeof value === 'string');
}

/** Two functions can have different secrets under one name. */
function onceForEach(seal: Sealer['seal']): Sealer['seal'] {
  const byName = memo((name: string) => memo((value: string) => seal(name, value)));
  return (name, value) => byName(name)(value);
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
      ? `The secret ${name} is empty, which KMS cannot encrypt. Give it a value, or set custom.encryption.mode: envelope.`
      : `The secret ${name} takes ${bytes} bytes, and KMS encrypts ${KMS_LIMIT_BYTES} at most. Ship it as a file, with "serverless secrets seal".`,
  );
}

export function kmsSealer(input: SealerInput): Sealer {
  const deployed = input.deployed.filter((variables) => manifestOf(variables)?.mode === 'kms');
  const decrypt = memo((blob: string) => tryDecrypt(input, blob));
  return {
    header: { mode: 'kms' },
    seal: onceForEach(async (name, value) => {
      for (const blob of deployedAs(name, deployed)) {
        if ((await decrypt(blob))?.equals(Buffer.from(value))) return blob;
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
    seal: onceForEach((name, value) => {
      const kept = deployedAs(name, input.deployed).find((box) => openValue(key.plain, name, box) === value);
      return Promise.resolve(kept ?? sealValue(key.plain, name, value));
    }),
  };
}
