import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import { isPresent } from '@stagekit/envfile/internal';
import { readDocument } from '@stagekit/core/internal/util/documents';
import type { Configuration } from './options.js';
import { extensionOf, withHome } from './paths.js';
import { awaited, defaultExport, loadScript } from './scripts.js';
import type { Steps } from './variables/scheduler.js';
import type { Request } from './variables/source.js';

const DOCUMENTS = ['.yml', '.yaml', '.json'];
/** In the order in which the framework looks. */
const EXTENSIONS = [...DOCUMENTS, '.js', '.mjs', '.cjs', '.ts', '.mts', '.cts'];

export interface ServiceFile {
  path: string;
  dir: string;
  name: string;
}

const notFound = (message: string): StagekitError => new StagekitError('CONFIG_NOT_FOUND', message);

function fileIn(dir: string): string {
  const found = EXTENSIONS.map((extension) => join(dir, `serverless${extension}`)).find(isPresent);
  if (found === undefined) throw notFound(`There is no serverless.yml, .yaml, .json, .js or .ts in ${dir}.`);
  return found;
}

export function findServiceFile(cwd: string, given = '.'): ServiceFile {
  const target = resolve(cwd, withHome(given));
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) throw notFound(`There is no ${target}.`);
  const path = stats.isDirectory() ? fileIn(target) : target;
  if (!EXTENSIONS.includes(extensionOf(path))) throw notFound(`${path} is not YAML, JSON, JavaScript or TypeScript.`);
  return { path, dir: dirname(path), name: basename(path) };
}

export function* readServiceFile(
  { path, name }: ServiceFile,
  waiter: Pick<Request, 'wait'>,
  inEnvironment: (run: () => unknown) => unknown,
): Steps<Configuration> {
  const load = (): unknown => defaultExport(loadScript(path, name));
  const content = DOCUMENTS.includes(extensionOf(path))
    ? readDocument(path, name)
    : toPlainData(yield* awaited(inEnvironment(load), name, waiter), name);
  if (isRecord(content)) return content;
  throw new StagekitError('INVALID_CONFIG', `${name} must hold a map, with keys such as "service" and "provider".`);
}
