import { spawnSync } from 'node:child_process';
import { basename, resolve } from 'node:path';
import { isRecord, valueAt } from '@stagekit/core/internal';
import { looksLikeEnvFile, readEnvFile, type Entry } from '@stagekit/envfile/internal';
import { siblingsOf } from '@stagekit/envfile/internal/siblings';
import type { Inspection } from '../inspect.js';

export interface TrackedFile {
  file: string;
  /** Absent when the file cannot be read. */
  entries?: Entry[];
}

/** Nothing without git or outside a repository. */
function trackedFiles(dir: string, ...paths: string[]): string[] {
  const options = { cwd: dir, encoding: 'utf8', maxBuffer: Infinity } as const;
  const { status, stdout } = spawnSync('git', ['--literal-pathspecs', 'ls-files', '-z', '--', ...paths], options);
  return status === 0 ? stdout.split('\0').filter(Boolean) : [];
}

/** The places that `custom.dotenv` names, which can have any name and lie outside the service. */
function configured({ config }: Inspection): { files: string[]; folders: string[] } {
  const [path, basePath] = ['path', 'basePath'].map((key) => valueAt(config, 'custom', 'dotenv', key));
  const files = [isRecord(path) ? Object.values(path) : path].flat(2).filter((file) => typeof file === 'string');
  return { files, folders: typeof basePath === 'string' && /[/\\]$/.test(basePath) ? [basePath] : [] };
}

export function trackedEnvFiles(inspection: Inspection): TrackedFile[] {
  const { dir, stage } = inspection;
  const { files, folders } = configured(inspection);
  const byName = ['.', ...folders].flatMap((folder) => trackedFiles(dir, folder));
  const paths = byName.map((file) => resolve(dir, file));
  const otherStages = files.flatMap((file) => siblingsOf(dir, file, [stage], paths));
  const all = [
    ...byName.filter((file) => looksLikeEnvFile(basename(file))),
    ...files.flatMap((file) => trackedFiles(dir, file)),
    ...byName.filter((file) => otherStages.includes(resolve(dir, file))),
  ];
  return [...new Set(all)].map((file) => {
    try {
      return { file, entries: readEnvFile(resolve(dir, file), file)?.entries ?? [] };
    } catch {
      return { file };
    }
  });
}
