import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { didYouMean, messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { parseSecretsFile, type SecretsFile } from './format.js';

export const MAX_FILE_BYTES = 16 * MEGABYTE;
/** After this long, the lock of a killed command is taken over. */
const STALE_LOCK_MS = 10_000;

export interface FilePlace {
  path: string;
  name: string;
  stage: string;
}

export function secretsFileAt(serviceDir: string, stage: string): FilePlace {
  const name = `secrets.${stage}.yml`;
  return { path: join(serviceDir, name), name, stage };
}

export function readSecretsFile({ path, name, stage }: FilePlace): SecretsFile | undefined {
  const text = readTextFile(path, { maxBytes: MAX_FILE_BYTES, name });
  return text?.trim() ? parseSecretsFile(text, name, stage) : undefined;
}

export function missingSecret(place: FilePlace, file: SecretsFile | undefined, name: string): StagekitError {
  const fault = file
    ? `${place.name} has no secret ${name}.${didYouMean(name, file.entries.keys())}`
    : `There is no ${place.name}, and so no secret ${name}.`;
  return new StagekitError(
    'SECRET_NOT_FOUND',
    `${fault} Add it with "serverless secrets set --name ${name} --stage ${place.stage}".`,
  );
}

/** Keeps a checkout's line ends and BOM, or every line would show as changed. */
function inStyleOf(path: string, text: string): string {
  const old = existsSync(path) ? readFileSync(path, 'utf8') : '';
  return (old.startsWith('\uFEFF') ? '\uFEFF' : '') + (old.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text);
}

/** Reads, edits and replaces the file under a lock, so that commands at the same time lose nothing. */
export async function updateSecretsFile(
  place: FilePlace,
  edit: (file: SecretsFile | undefined) => string | Promise<string>,
): Promise<void> {
  const { lock } = await import('proper-lockfile');
  const locked = (cause: unknown): StagekitError =>
    new StagekitError(
      'SECRETS_FILE_LOCKED',
      `${place.name} could not be locked, and is unchanged. Try again. (${messageOf(cause)})`,
      { cause },
    );
  let lost: Error | undefined;
  const release = await lock(place.path, {
    realpath: false,
    stale: STALE_LOCK_MS,
    retries: { retries: 200, minTimeout: 20, maxTimeout: 200, randomize: true },
    onCompromised: (error) => (lost = error),
  }).catch((error: unknown) => {
    throw locked(error);
  });
  try {
    const text = inStyleOf(place.path, await edit(readSecretsFile(place)));
    if (Buffer.byteLength(text) > MAX_FILE_BYTES) {
      throw new StagekitError(
        'FILE_TOO_LARGE',
        `${place.name} would pass ${MAX_FILE_BYTES / MEGABYTE} MB. Keep large values in sealed files.`,
      );
    }
    if (lost) throw locked(lost);
    await writeFileAtomically(place.path, text);
  } finally {
    if (!lost) await release();
  }
}
