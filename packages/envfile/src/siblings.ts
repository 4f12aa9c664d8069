// Which of a service's files are env files, of any stage.
import { basename, resolve } from 'node:path';
import { stageSiblings } from '@stagekit/core/internal/packaging/stage-siblings';
import { readEnvFile } from './read.js';
import { isCodeOrSealed, looksLikeEnvFile } from './select.js';

export function namesIn(path: string): string[] {
  try {
    return readEnvFile(path)?.entries.map(({ name }) => name) ?? [];
  } catch {
    return [];
  }
}

/**
 * The other stages' files behind a path such as `config/${sls:stage}.json`: those whose path differs only where
 * one of `words` or a usual stage stands, and that set one of the same names. The second test spares `config/routes.json`.
 */
export function siblingsOf(dir: string, file: string, words: string[], files: readonly string[]): string[] {
  const names = new Set(namesIn(resolve(dir, file)));
  return stageSiblings(dir, file, words, files)
    .map(({ path }) => path)
    .filter((path) => !isCodeOrSealed(basename(path)) && namesIn(path).some((name) => names.has(name)));
}

/** Every file that `custom.dotenv.path` names, for whichever environment. */
export const configuredFiles = (path: unknown): string[] =>
  [typeof path === 'object' && path !== null ? Object.values(path) : path]
    .flat(2)
    .filter((file) => typeof file === 'string');

/** The env files among absolute paths: by their names, as `configured`, or as another stage's sibling of those. */
export function envFilesAmong(files: readonly string[], dir: string, configured: string[], words: string[]): string[] {
  const known = new Set(configured.flatMap((file) => [resolve(dir, file), ...siblingsOf(dir, file, words, files)]));
  return files.filter((path) => known.has(path) || looksLikeEnvFile(basename(path)));
}
