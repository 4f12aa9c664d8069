// JSON and GitHub's format have no place for the export mark, so the files written in them are listed.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseJson } from '../util/documents.js';
import { StagekitError } from '../util/errors.js';
import { MEGABYTE, readTextFile, writeFileAtomically } from '../util/files.js';
import { valueAt } from '../util/values.js';
import { makeWorkFolder, WORK_FOLDER, workPath } from '../util/work-folder.js';
import { patternPath } from './zips.js';

const LIST = 'exported-files.json';
const VERSION = 1;

/** The absolute paths of the listed files. */
export function exportedFiles(serviceDir: string): string[] {
  const name = `${WORK_FOLDER}/${LIST}`;
  const text = readTextFile(workPath(serviceDir, LIST), { maxBytes: MEGABYTE, name });
  if (text === undefined) return [];
  const list = parseJson(text, name);
  const files = valueAt(list, 'files');
  if (valueAt(list, 'version') === VERSION && Array.isArray(files)) {
    return files.map((file) => resolve(serviceDir, String(file)));
  }
  throw new StagekitError(
    'EXPORT_LIST_UNREADABLE',
    `${name} is not a list of version ${VERSION}. Update stagekit, or delete it and the files that it names.`,
  );
}

/** Call it before the file is written, so that a write that is killed is covered too. */
export async function listAsExported(serviceDir: string, path: string): Promise<void> {
  const known = exportedFiles(serviceDir);
  if (known.includes(path)) return;
  const files = [...known.filter((file) => existsSync(file)), path].map((file) => patternPath(serviceDir, file));
  makeWorkFolder(serviceDir);
  await writeFileAtomically(workPath(serviceDir, LIST), `${JSON.stringify({ version: VERSION, files }, null, 2)}\n`);
}
