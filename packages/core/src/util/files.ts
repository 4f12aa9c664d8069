import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, messageOf, StagekitError } from './errors.js';

export const MEGABYTE = 1024 * 1024;

function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a BOM, UTF-16 shows by the zero byte in its first character, which in our formats is ASCII.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

/** Decodes UTF-8, or UTF-16 of either order. The BOM is dropped, and every line ends in `\n`. */
export function decodeText(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (cause) {
    const line = new TextDecoder(encoding)
      .decode(bytes)
      .split('\uFFFD', 1)
      .join('')
      .split(/\r\n?|\n/).length;
    throw new StagekitError(
      'FILE_ENCODING',
      `${name}:${line} is not valid ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
      { cause },
    );
  }
}

export interface ReadOptions {
  maxBytes: number;
  /** What messages call the file; by default its path. */
  name?: string;
}

/** A text file as `decodeText` reads it, or undefined when there is none. */
export function readTextFile(path: string, { maxBytes, name = path }: ReadOptions): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    if (fstatSync(descriptor).size > maxBytes) {
      throw new StagekitError('FILE_TOO_LARGE', `${name} is over the limit of ${maxBytes / MEGABYTE} MB. Shorten it.`);
    }
    return decodeText(readFileSync(descriptor), name);
  } catch (cause) {
    if (cause instanceof StagekitError) throw cause;
    if (codeOf(cause) === 'ENOENT' || codeOf(cause) === 'ENOTDIR') return undefined;
    const reason = codeOf(cause) === 'EISDIR' ? 'it is a folder' : messageOf(cause);
    throw new StagekitError('FILE_UNREADABLE', `${name} cannot be read: ${reason}.`, { cause });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Replaces a file in one step, and makes its folder. With `secret`, only its owner can read it. */
export async function writeFileAtomically(
  path: string,
  content: string | Buffer,
  { secret = false }: { secret?: boolean } = {},
): Promise<void> {
  const [{ mkdir }, { default: write }] = await Promise.all([import('node:fs/promises'), import('write-file-atomic')]);
  try {
    await mkdir(dirname(path), { recursive: true });
    await write(path, content, secret ? { mode: 0o600 } : {});
  } catch (cause) {
    throw new StagekitError('FILE_UNWRITABLE', `${path} cannot be written: ${messageOf(cause)}`, { cause });
  }
}
