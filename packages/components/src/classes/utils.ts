// The helpers that classes know from @serverless/core, without the two that download from npm.
import { createHash, randomInt } from 'node:crypto';
import { createReadStream, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { StagekitError } from '@stagekit/core/internal';
import { parseJson, parseYaml } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { dump } from 'js-yaml';

/** Lower-case letters and digits, which nearly every name in AWS may hold. */
export const randomId = (length = 8): string => Array.from({ length }, () => randomInt(36).toString(36)).join('');

const isJsonPath = (path: string): boolean => path.endsWith('.json');
const isYamlPath = (path: string): boolean => /\.ya?ml$/.test(path);
const isArchivePath = (path: string): boolean => /\.(zip|tar)$/.test(path);

const fileExistsSync = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
const dirExistsSync = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() === true;

function parseFile(path: string, text: string): unknown {
  if (isJsonPath(path)) return parseJson(text, path);
  return isYamlPath(path) ? parseYaml(text, path) : text.trim();
}

function readFileSync(path: string): unknown {
  const text = readTextFile(path, { maxBytes: 256 * MEGABYTE });
  if (text === undefined) throw new StagekitError('ENOENT', `There is no file ${path}.`);
  return parseFile(path, text);
}

function formatted(path: string, content: unknown): string | Uint8Array {
  if (typeof content === 'string' || content instanceof Uint8Array) return content;
  if (isJsonPath(path)) return JSON.stringify(content, null, 2);
  if (isYamlPath(path)) return dump(content);
  throw new StagekitError('INVALID_CONTENT', `${path} is neither JSON nor YAML, so it takes text or bytes.`);
}

function writeFormatted(path: string, content: unknown = ''): void {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, formatted(path, content));
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(path), hash);
  return hash.digest('base64');
}

const walkDirSync = (dir: string): string[] =>
  readdirSync(dir, { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? walkDirSync(join(dir, entry.name)) : join(dir, entry.name),
  );

/** The same function, which rejects where it would throw. */
const promised =
  <Arguments extends unknown[], Result>(work: (...values: Arguments) => Result) =>
  (...values: Arguments): Promise<Result> =>
    new Promise((resolve) => resolve(work(...values)));

export const utils = {
  sleep: (milliseconds: number): Promise<void> => setTimeout(milliseconds),
  randomId,
  fileExists: promised(fileExistsSync),
  fileExistsSync,
  dirExists: promised(dirExistsSync),
  readFile: promised(readFileSync),
  readFileSync,
  readFileIfExists: promised((path: string) => fileExistsSync(path) && readFileSync(path)),
  writeFile: promised(writeFormatted),
  writeFileSync: writeFormatted,
  parseFile,
  hashFile,
  walkDirSync,
  copyDir: (from: string, to: string): Promise<void> => cp(from, to, { recursive: true }),
  isJsonPath,
  isYamlPath,
  isArchivePath,
};
