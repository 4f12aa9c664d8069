import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, didYouMean, messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { retry } from '@stagekit/core/internal/aws/back-off';
import { parseSecretsFile, type SecretsFile } from './format.js';

export const MAX_FILE_BYTES = 16 * MEGABYTE;
/** After this long, the lock of a killed command is taken over. */
const STALE_LOCK_MS = 10_000;
const LONGEST_WAIT_MS = 50_000;

export interface FilePlace {
  path: string;
  name: string;
  stage: string;
}

export function secretsFileAt(serviceDir: string, stage: string): FilePlace {
  const name = `secrets.${stage}.yml`;
  return { path: join(serviceDir, name), name, stage };
}

const textAt = ({ path, name }: FilePlace): string | undefined =>
  readTextFile(path, { maxBytes: MAX_FILE_BYTES, name });

const parsed = (text: string | undefined, { name, stage }: FilePlace): SecretsFile | undefined =>
  text?.trim() ? parseSecretsFile(text, name, stage) : undefined;

export const readSecretsFile = (place: FilePlace): SecretsFile | undefined => parsed(textAt(place), place);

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
export function inStyleOf(path: string, text: string): string {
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
  const isHeld = (error: unknown): boolean => codeOf(error) === 'ELOCKED';
  const release = await retry(
    () => lock(place.path, { realpath: false, stale: STALE_LOCK_MS, onCompromised: (error) => (lost = error) }),
    isHeld,
    { totalMs: LONGEST_WAIT_MS, firstMs: 20, longestMs: 200, jitter: true },
  ).catch((cause: unknown) => {
    if (isHeld(cause)) throw locked(cause);
    throw new StagekitError('FILE_UNWRITABLE', `${place.name} cannot be written: ${messageOf(cause)}`, { cause });
  });
  try {
    const asRead = textAt(place);
    const text = inStyleOf(place.path, await edit(parsed(asRead, place)));
    if (Buffer.byteLength(text) > MAX_FILE_BYTES) {
      throw new StagekitError(
        'FILE_TOO_LARGE',
        `${place.name} would pass ${MAX_FILE_BYTES / MEGABYTE} MB. Keep large values in sealed files.`,
      );
    }
    if (lost) throw locked(lost);
    // A suspended command loses its lock without knowing, and an editor or git takes none.
    if (textAt(place) !== asRead) {
      const message = `${place.name} was changed by something else meanwhile, and is left as that made it. Try again.`;
      throw new StagekitError('SECRETS_FILE_LOCKED', message);
    }
    await writeFileAtomically(place.path, text);
  } finally {
    if (!lost) await release().catch(() => undefined);
  }
}

/** The files that these stages have, and the names in them. */
export function storedNames(serviceDir: string, stages: readonly string[]): { files: string[]; names: string[] } {
  const found = stages
    .map((stage) => secretsFileAt(serviceDir, stage))
    .flatMap((place) => {
      const file = readSecretsFile(place);
      return file ? { name: place.name, names: [...file.entries.keys()] } : [];
    });
  return { files: found.map(({ name }) => name), names: [...new Set(found.flatMap(({ names }) => names))] };
}
