// What the text of the configuration tells at a glance. That is far cheaper than to parse it, as written.ts does.
import { extname, resolve } from 'node:path';
import { readStartOf } from '../util/files.js';
import type { Serverless } from './types.js';

export const isScript = (path: string): boolean => /^\.[cm]?[jt]s$/.test(extname(path));

/** False only when no variable of the service can have this source. */
export function mayUseSource({ serviceDir, configurationFilename }: Serverless, source: string): boolean {
  const file = resolve(serviceDir, configurationFilename);
  if (isScript(file)) return true;
  // The host has read the whole file already.
  const text = readStartOf(file, Infinity);
  return text.includes(`${source}:`) || text.includes('file(');
}
