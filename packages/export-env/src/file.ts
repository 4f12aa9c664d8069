import { execFile } from 'node:child_process';
import { statSync, type BigIntStats } from 'node:fs';
import { mkdir, open } from 'node:fs/promises';
import { EOL } from 'node:os';
import { basename, dirname, resolve } from 'node:path';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { EXPORT_MARK, hasExportMark } from '@stagekit/envfile/internal';
import { listAsExported } from '@stagekit/core/internal/packaging/exported-files';
import { formatted } from './formats.js';
import type { Output } from './request.js';
import type { Run, Variables } from './run.js';

type Target = Extract<Output, { to: 'file' }>;

function statOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, { bigint: true });
  } catch {
    // Whatever hides the file also stops the write, which says why.
    return undefined;
  }
}

/** By inode, since a link or another spelling leads to the same file. */
function isLoadedSource(path: string, file: BigIntStats, loadedFiles: Iterable<string>): boolean {
  const isLoaded = [...loadedFiles].map(statOf).some((other) => other?.dev === file.dev && other.ino === file.ino);
  return isLoaded && !hasExportMark(readTextFile(path, { maxBytes: 64 * MEGABYTE }) ?? '');
}

/** False, with a word to the user, when an existing file is kept. Throws for a file that must never be written. */
export function mayWrite({ filename, format, overwrite }: Target, { serverless, pipeline, utils }: Run): boolean {
  const path = resolve(serverless.serviceDir, filename);
  const file = statOf(path);
  if (!file) return true;
  if (!file.isFile()) {
    const kind = file.isDirectory() ? 'a folder' : 'not a regular file';
    throw new StagekitError('FILE_UNWRITABLE', `${filename} is ${kind}. Name a file with --filename, or - to print.`);
  }
  const isSource = isLoadedSource(path, file, pipeline.loadedFiles);
  const asSource = 'The dotenv plugin loads it, so export to another file with --filename.';
  if (!overwrite && format !== 'github') {
    const advice = isSource ? asSource : 'Replace it with --overwrite, or name another with --filename.';
    utils.log.warning(`${filename} already exists and is kept. ${advice}`);
    return false;
  }
  if (isSource) throw new StagekitError('SOURCE_FILE_PROTECTED', `${filename} is never overwritten. ${asSource}`);
  return true;
}

async function append(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    const file = await open(path, 'a+', 0o600);
    try {
      const { size } = await file.stat();
      const last = size === 0 ? '\n' : (await file.read(Buffer.alloc(1), 0, 1, size - 1)).buffer.toString();
      await file.appendFile(last === '\n' ? text : EOL + text);
    } finally {
      await file.close();
    }
  } catch (cause) {
    throw new StagekitError('FILE_UNWRITABLE', `${path} cannot be written: ${messageOf(cause)}`, { cause });
  }
}

/** git answers 1 for a file that it tracks or would add, 0 for an ignored one, and 128 outside a repository. */
const gitWouldTrack = (path: string): Promise<boolean> =>
  new Promise((answer) => {
    const args = ['check-ignore', '--quiet', '--', `./${basename(path)}`];
    execFile('git', args, { cwd: dirname(path) }, (error) => answer(error?.code === 1));
  });

export async function writeFile(variables: Variables, { filename, format }: Target, run: Run): Promise<void> {
  const { log } = run.utils;
  const path = resolve(run.serverless.serviceDir, filename);
  // dotenv could read the shell form too, so as a file it carries the mark.
  const text = (format === 'shell' ? `${EXPORT_MARK}\n` : '') + formatted(variables, format);
  if (!hasExportMark(text)) await listAsExported(run.serverless.serviceDir, path);
  await (format === 'github' ? append(path, text) : writeFileAtomically(path, text, { secret: true }));
  const count = Object.keys(variables).length;
  log.success(`Exported ${count} ${count === 1 ? 'variable' : 'variables'} to ${filename}`);
  if (await gitWouldTrack(path)) {
    log.warning(`git would track ${filename}, which can hold secrets. Add it to .gitignore.`);
  }
}
