// The hosts and their bundlers package into `.serverless` whatever they are told. A dry run therefore moves that folder
// into our work folder and back. Both moves are renames, so it is whole in one place or the other at every moment.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf, StagekitError } from '../util/errors.js';
import { makeWorkFolder, workPath } from '../util/work-folder.js';

export const PACKAGE_FOLDER = '.serverless';

function placesIn(serviceDir: string): Record<'live' | 'holder' | 'saved' | 'owner' | 'dryMark', string> {
  const holder = workPath(serviceDir, 'plan');
  return {
    live: join(serviceDir, PACKAGE_FOLDER),
    holder,
    saved: join(holder, 'saved'),
    owner: join(holder, 'pid'),
    // While this file exists, whatever stands at `live` is the dry run's.
    dryMark: join(holder, 'dry'),
  };
}

function isRunning(pid: number): boolean {
  try {
    // In a container, a later run often has the same number.
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function putBack(serviceDir: string): void {
  const { live, holder, saved, dryMark } = placesIn(serviceDir);
  if (existsSync(dryMark) || existsSync(saved)) rmSync(live, { recursive: true, force: true, maxRetries: 3 });
  rmSync(dryMark, { force: true });
  if (existsSync(saved)) renameSync(saved, live);
  rmSync(holder, { recursive: true, force: true });
}

/** Ends what a killed dry run left half done, so that its package is never deployed. */
export function recoverPackageFolder(serviceDir: string): void {
  const { holder, owner } = placesIn(serviceDir);
  if (!existsSync(holder)) return;
  const pid = existsSync(owner) ? Number(readFileSync(owner, 'utf8')) : 0;
  if (isRunning(pid)) {
    throw new StagekitError(
      'PLAN_RUNNING',
      `"serverless plan" is packaging this service in process ${pid}. Wait for it. If it has ended, delete ${owner}.`,
    );
  }
  putBack(serviceDir);
}

/** Returns the function that puts it back, which is synchronous so that it can run as the process exits. */
export function setPackageFolderAside(serviceDir: string): () => void {
  const { live, holder, saved, owner, dryMark } = placesIn(serviceDir);
  recoverPackageFolder(serviceDir);
  const hadWorkFolder = existsSync(workPath(serviceDir));
  makeWorkFolder(serviceDir);
  try {
    // Of two runs that start together, this fails for one.
    mkdirSync(holder);
    writeFileSync(owner, String(process.pid));
    if (existsSync(live)) renameSync(live, saved);
    writeFileSync(dryMark, '');
  } catch (cause) {
    throw new StagekitError('FILE_UNWRITABLE', `${live} cannot be set aside: ${messageOf(cause)}`, { cause });
  }
  return () => {
    putBack(serviceDir);
    if (!hadWorkFolder) removeIfUnused(workPath(serviceDir));
  };
}

function removeIfUnused(workFolder: string): void {
  const isUnused = readdirSync(workFolder).every((name) => name === '.gitignore');
  if (isUnused) rmSync(workFolder, { recursive: true });
}
