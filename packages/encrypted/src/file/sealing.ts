import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { SecretsError } from '@stagekit/runtime';
import {
  openSealedFile,
  parseSealedFile,
  SEALED_FILE_CONTEXT,
  SEALED_FILE_MARK,
  sealFile,
  textOf,
} from '@stagekit/runtime/internal/formats';
import { HEAD_BYTES } from '@stagekit/core/internal/packaging/private-files';
import type { Keys } from './store.js';

const MAX_PLAIN_BYTES = 64 * MEGABYTE;
// Base64 adds a third, and UTF-16 would double that.
const MAX_SEALED_BYTES = 3 * MAX_PLAIN_BYTES;

async function readBytes(folder: string, name: string, maxBytes: number): Promise<Buffer | undefined> {
  try {
    const path = resolve(folder, name);
    if ((await stat(path)).size <= maxBytes) return await readFile(path);
  } catch (cause) {
    if (codeOf(cause) === 'ENOENT') return undefined;
    const reason = codeOf(cause) === 'EISDIR' ? 'it is a folder' : messageOf(cause);
    throw new StagekitError('FILE_UNREADABLE', `${name} cannot be read: ${reason}.`, { cause });
  }
  throw new StagekitError('FILE_TOO_LARGE', `${name} is over the limit of ${maxBytes / MEGABYTE} MB.`);
}

export const noSuchFile = (name: string): StagekitError =>
  new StagekitError('FILE_NOT_FOUND', `There is no file ${name}. --path is relative to the service's folder.`);

/** The runtime's errors, as ones that the host prints without a stack. */
function worded<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    throw cause instanceof SecretsError
      ? new StagekitError(`SEALED_FILE_${cause.code}`, cause.message, { cause })
      : cause;
  }
}

export async function seal(folder: string, name: string, keys: Keys): Promise<void> {
  if (name.endsWith('.enc')) {
    throw new StagekitError('FILE_ALREADY_SEALED', `${name} ends in .enc, as a sealed file does. Name the plain file.`);
  }
  const content = await readBytes(folder, name, MAX_PLAIN_BYTES);
  if (!content) throw noSuchFile(name);
  const old = await readBytes(folder, `${name}.enc`, MAX_SEALED_BYTES);
  if (old?.length && !textOf(old.subarray(0, HEAD_BYTES)).includes(SEALED_FILE_MARK)) {
    throw new StagekitError('FILE_EXISTS', `${name}.enc exists and is not a sealed file. Rename or delete it first.`);
  }
  const cipher = await keys.configured();
  const { plain, wrapped } = await cipher.generateDataKey(SEALED_FILE_CONTEXT);
  await writeFileAtomically(
    resolve(folder, `${name}.enc`),
    sealFile(plain, { kmsKey: cipher.arn, dataKey: wrapped }, content),
  );
}

/** `name` is that of the plain file. */
async function sealedContent(folder: string, name: string, keys: Keys): Promise<Buffer> {
  const sealedName = `${name}.enc`;
  const bytes = await readBytes(folder, sealedName, MAX_SEALED_BYTES);
  if (!bytes) throw noSuchFile(sealedName);
  const file = worded(() => parseSealedFile(bytes, sealedName));
  const key = await (await keys.byArn(file.kmsKey)).decrypt(file.dataKey, SEALED_FILE_CONTEXT);
  if (!key)
    throw new StagekitError(
      'SEALED_FILE_CHANGED',
      `The data key of ${sealedName} was changed. Restore the file from git.`,
    );
  return worded(() => openSealedFile(key, file, sealedName));
}

export async function differsFromSealed(folder: string, name: string, keys: Keys): Promise<boolean> {
  const content = await sealedContent(folder, name, keys);
  return (await readBytes(folder, name, MAX_PLAIN_BYTES))?.equals(content) === false;
}

export async function unseal(folder: string, name: string, keys: Keys, overwrite: boolean): Promise<void> {
  const content = await sealedContent(folder, name, keys);
  if (!overwrite && (await readBytes(folder, name, MAX_PLAIN_BYTES))?.equals(content) === false) {
    throw new StagekitError(
      'FILE_EXISTS',
      `${name} differs from ${name}.enc. Seal it to keep its changes, or add --overwrite to drop them.`,
    );
  }
  await writeFileAtomically(resolve(folder, name), content, { secret: true });
}
