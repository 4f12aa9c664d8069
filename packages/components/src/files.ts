// The files of a folder that may be shipped, and archives of them that depend on nothing but their content.
import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { StagekitError } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import { looksLikeEnvFile } from '@stagekit/envfile/internal';
import { STATE_FOLDER } from './state/local-store.js';

export interface ShippedFile {
  /** From the folder, with forward slashes. */
  name: string;
  path: string;
  size: number;
  mode: number;
}

const NEVER_SHIPPED = ['.git', '.serverless', STATE_FOLDER, 'state.json.imported'];
const MAX_ARCHIVE_BYTES = 250 * MEGABYTE;
// fflate writes no Zip64, and would let the count wrap around.
const MAX_ZIP_MEMBERS = 0xffff;

// Not a name such as "settings.env.json", which code may need.
const isEnvFile = (name: string): boolean => /^\.env|\.env$/.test(name) && looksLikeEnvFile(name);

export const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

/** Follows links, but not in circles. Leaves out state and env files, which hold secrets. */
export function shippedFiles(folder: string): ShippedFile[] {
  if (!isFolder(folder)) throw new StagekitError('NO_FOLDER', `${folder} is no folder.`);
  const under = (dir: string, prefix: string, ancestors: string[]): ShippedFile[] => {
    const real = realpathSync(dir);
    if (ancestors.includes(real)) return [];
    const names = readdirSync(dir).sort();
    return names.flatMap((name) => {
      const path = join(dir, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats || NEVER_SHIPPED.includes(name)) return [];
      if (stats.isDirectory()) return under(path, `${prefix}${name}/`, [...ancestors, real]);
      const isOldState = name === 'state.json' && names.includes('serverless.yml');
      if (!stats.isFile() || isOldState || isEnvFile(name)) return [];
      return { name: prefix + name, path, size: stats.size, mode: stats.mode & 0o100 ? 0o755 : 0o644 };
    });
  };
  return under(folder, '', []);
}

export interface Member {
  name: string;
  mode: number;
  content: Buffer;
}

export function readMembers(files: ShippedFile[], folder: string): Member[] {
  if (files.reduce((sum, { size }) => sum + size, 0) > MAX_ARCHIVE_BYTES) {
    throw new StagekitError(
      'TOO_LARGE',
      `${folder} holds more than ${MAX_ARCHIVE_BYTES / MEGABYTE} MB. Take out what is not needed.`,
    );
  }
  return files.map(({ name, mode, path }) => ({ name, mode, content: readFileSync(path) }));
}

export async function zipOf(members: Member[]): Promise<Buffer> {
  if (members.length > MAX_ZIP_MEMBERS)
    throw new StagekitError(
      'TOO_LARGE',
      `A zip can hold ${MAX_ZIP_MEMBERS} files, and there are ${members.length}. Take out what is not needed.`,
    );
  const { zipSync } = await import('fflate');
  // A zip holds local time, so this is the same in every zone.
  const mtime = new Date(2000, 0, 1);
  const entries = members.map(({ name, mode, content }) => [
    name,
    [content, { mtime, os: 3, attrs: (0o100000 | mode) << 16 }],
  ]);
  return Buffer.from(zipSync(Object.fromEntries(entries) as Parameters<typeof zipSync>[0]));
}

export async function tarOf(members: Member[]): Promise<Buffer> {
  const pack = (await import('tar-stream')).pack();
  for (const { name, mode, content } of members)
    pack.entry({ name, mode, mtime: new Date(Date.UTC(2000, 0)) }, content);
  pack.finalize();
  return buffer(pack);
}
