import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { valueAt } from '@stagekit/core/internal';
import { readEnvFile, type Entry } from '@stagekit/envfile/internal';
import { configuredFiles, envFilesAmong } from '@stagekit/envfile/internal/siblings';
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

export function trackedEnvFiles({ dir, stage, config }: Inspection): TrackedFile[] {
  const configured = configuredFiles(valueAt(config, 'custom', 'dotenv', 'path'));
  const basePath = valueAt(config, 'custom', 'dotenv', 'basePath');
  // These can lie outside the service. git is asked for each by itself, as it fails for a path outside the repository.
  const folders = typeof basePath === 'string' && /[/\\]$/.test(basePath) ? [basePath] : [];
  const tracked = ['.', ...folders, ...configured].flatMap((path) => trackedFiles(dir, path));
  const names = new Map(tracked.map((file) => [resolve(dir, file), file]));
  return envFilesAmong([...names.keys()], dir, configured, [stage]).map((path) => {
    const file = names.get(path) ?? path;
    try {
      return { file, entries: readEnvFile(path, file)?.entries ?? [] };
    } catch {
      return { file };
    }
  });
}
