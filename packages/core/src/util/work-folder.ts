// `.stagekit/` holds what we keep for a service between commands. It ignores itself in git, and is never zipped.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, StagekitError } from './errors.js';

export const WORK_FOLDER = '.stagekit';

/** A path in the folder, for reading. Nothing is made. */
export const workPath = (serviceDir: string, ...path: string[]): string => join(serviceDir, WORK_FOLDER, ...path);

/** Makes the folder, and a folder inside it if one is named, for its owner only. Returns the path. */
export function makeWorkFolder(serviceDir: string, ...inside: string[]): string {
  const folder = workPath(serviceDir, ...inside);
  const ignoreFile = workPath(serviceDir, '.gitignore');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
  } catch (cause) {
    throw new StagekitError('FILE_UNWRITABLE', `${folder} cannot be made: ${messageOf(cause)}`, { cause });
  }
  return folder;
}
