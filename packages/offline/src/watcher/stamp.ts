// Workers load this file at each start, so it imports nothing but node:fs.
import { readFileSync, statSync, type Stats } from 'node:fs';

/** A file as it was just before a worker read it. */
export interface Stamp {
  path: string;
  signature: string;
  /** The content, for a file so new that another save could leave its signature the same. */
  content?: string;
}

export const DEPENDENCY = /[\\/](node_modules|setup-packages|dist-packages)[\\/]/;

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function signatureOf(stats: Stats | undefined): string {
  if (!stats) return 'absent';
  // A folder's times move with every file in it, an editor's swap file too.
  if (stats.isDirectory()) return `folder ${stats.ino}`;
  // The inode tells of a rename over the file, and the change time of a save that keeps the size and the mtime.
  return `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

/** File times move in ticks: a few milliseconds on most file systems, and up to two seconds on some. */
function isWithinTick({ ctimeMs }: Stats, now: number): boolean {
  return Math.abs(now - ctimeMs) < (ctimeMs % 1000 === 0 ? 2100 : 50);
}

function contentOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

export function stampOf(path: string): Stamp {
  const now = Date.now();
  const stats = statOf(path);
  const signature = signatureOf(stats);
  return stats && isWithinTick(stats, now) ? { path, signature, content: contentOf(path) } : { path, signature };
}

/** Whether the file still is as stamped. The stamp drops its content once the signature alone can tell. */
export function holds(stamp: Stamp): boolean {
  const now = Date.now();
  const stats = statOf(stamp.path);
  if (signatureOf(stats) !== stamp.signature) return false;
  if (stamp.content === undefined) return true;
  if (contentOf(stamp.path) !== stamp.content) return false;
  if (stats && !isWithinTick(stats, now)) stamp.content = undefined;
  return true;
}
