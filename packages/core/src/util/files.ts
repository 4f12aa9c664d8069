import { closeSync, fstatSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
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

const REPLACEMENT = '\uFFFD';

/** Tells, of a text with U+FFFD for each byte that is not valid, the first line on which that matters. */
export type FirstDamagedLine = (text: string) => number | undefined;

const firstLineWith =
  (isDamaged: (line: string) => boolean): FirstDamagedLine =>
  (text) =>
    text.split('\n').findIndex(isDamaged) + 1 || undefined;

const anywhere = firstLineWith((line) => line.includes(REPLACEMENT));

/** For YAML: an accent that an old editor saved in a comment line changes no value. */
export const outsideCommentLines = firstLineWith((line) => line.includes(REPLACEMENT) && !/^\s*#/.test(line));

/** Decodes UTF-8, or UTF-16 of either order. The BOM is dropped, and every line ends in `\n`. */
export function decodeText(bytes: Uint8Array, name: string, firstDamagedLine = anywhere): string {
  const encoding = encodingOf(bytes);
  const decode = (fatal: boolean): string => new TextDecoder(encoding, { fatal }).decode(bytes).replace(/\r\n?/g, '\n');
  try {
    return decode(true);
  } catch (cause) {
    const text = decode(false);
    const line = firstDamagedLine(text);
    if (line === undefined) return text;
    throw new StagekitError(
      'FILE_ENCODING',
      `${name}:${line} is not valid ${encoding.toUpperCase()} text. Save the file as UTF-8.`,
      { cause },
    );
  }
}

/** The first bytes of any file as text, to tell its kind. Empty for what is no regular file or cannot be read. */
export function readStartOf(path: string, maxBytes: number): string {
  let descriptor: number | undefined;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) return '';
    const bytes = Buffer.alloc(Math.min(stats.size, maxBytes));
    descriptor = openSync(path, 'r');
    // The framework patches this function, and its version reads nothing unless it is given every argument.
    readSync(descriptor, bytes, 0, bytes.length, 0);
    return new TextDecoder(encodingOf(bytes)).decode(bytes);
  } catch {
    return '';
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export interface ReadOptions {
  maxBytes: number;
  /** What messages call the file; by default its path. */
  name?: string;
  /** By default, any byte that is not valid refuses the file. */
  firstDamagedLine?: FirstDamagedLine;
}

/** A text file as `decodeText` reads it, or undefined when there is none. */
export function readTextFile(
  path: string,
  { maxBytes, name = path, firstDamagedLine }: ReadOptions,
): string | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
    if (fstatSync(descriptor).size > maxBytes) {
      throw new StagekitError('FILE_TOO_LARGE', `${name} is over the limit of ${maxBytes / MEGABYTE} MB. Shorten it.`);
    }
    return decodeText(readFileSync(descriptor), name, firstDamagedLine);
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
