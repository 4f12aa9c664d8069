import { extname } from 'node:path';
import { EXPORT_WORDS, hasExportMark } from '@stagekit/core/internal/packaging/marks';
import { readTextFile } from '@stagekit/core/internal/util/files';
import { MAX_BYTES, type Parsed } from './entry.js';
import { parseDotenv } from './parse-dotenv.js';

/** The first line of an exported file. Its first two words are the format; the rest is for people. */
export const EXPORT_MARK = `${EXPORT_WORDS} by "sls export-env"; the dotenv plugin does not load a file with this line`;

export { hasExportMark };

export interface EnvFile extends Parsed {
  isExported: boolean;
}

export function parserFor(path: string): (text: string, file: string) => Parsed {
  const extension = extname(path).toLowerCase();
  if (!['.json', '.yml', '.yaml'].includes(extension)) return parseDotenv;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- plugins read synchronously, and rarely these
  const { parseJsonEnv, parseYamlEnv } = require('./parse-structured.js') as typeof import('./parse-structured.js');
  return extension === '.json' ? parseJsonEnv : parseYamlEnv;
}

/** A byte that an old editor saved matters only where it is not in a comment. */
function firstDamagedLine(text: string, path: string): number | undefined {
  const damaged = text.split('\n').flatMap((line, index) => (line.includes('\uFFFD') ? index + 1 : []));
  try {
    const { entries, ignoredLines = [] } = parserFor(path)(text, path);
    const inValue = entries.find(({ name, value }) => (name + value).includes('\uFFFD'));
    const ignored = new Set(ignoredLines);
    return inValue?.line ?? damaged.find((line) => ignored.has(line));
  } catch {
    return damaged[0];
  }
}

export const readEnvText = (path: string, name: string): string | undefined =>
  readTextFile(path, { maxBytes: MAX_BYTES, name, firstDamagedLine: (text) => firstDamagedLine(text, path) });

/** Reads a file as JSON or YAML by its extension, else as dotenv; undefined if there is none. Nothing is expanded. */
export function readEnvFile(path: string, name = path): EnvFile | undefined {
  const text = readEnvText(path, name);
  return text === undefined ? undefined : { ...parserFor(path)(text, name), isExported: hasExportMark(text) };
}
