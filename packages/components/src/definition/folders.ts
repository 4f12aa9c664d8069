// Which files make a folder a component, and which folder a type means.
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { StagekitError, valueAt } from '@stagekit/core/internal';
import { readDocument } from '@stagekit/core/internal/util/documents';
import { utils } from '../classes/utils.js';

const INDEX_FILES = ['index.js', 'index.cjs', 'index.mjs'];
export const CLASS_FILE = 'serverless.js';

export const fileIn = (dir: string): string | undefined =>
  ['serverless.yml', 'serverless.yaml'].map((name) => join(dir, name)).find((path) => existsSync(path));

function manifestText(dir: string, key: string): string | undefined {
  const path = join(dir, 'package.json');
  const value = valueAt(readDocument(path, path), key);
  return typeof value === 'string' && value !== '' ? value : undefined;
}

/** The type of a component that has no file to say it. */
export const nameOfFolder = (dir: string): string => manifestText(dir, 'name') ?? basename(dir);

export function codeIn(dir: string, { readsMain = true } = {}): string | undefined {
  const first = (names: string[]): string | undefined =>
    names.map((name) => resolve(dir, name)).find(utils.fileExistsSync);
  const inMain = (): string | undefined => {
    const main = readsMain ? manifestText(dir, 'main') : undefined;
    return main && first([main, `${main}.js`, join(main, 'index.js')]);
  };
  // Beside a serverless.yml, index.js is the component. Beside a class it is more often a helper.
  const preferred = first(fileIn(dir) ? [...INDEX_FILES, CLASS_FILE] : [CLASS_FILE]);
  return preferred ?? inMain() ?? first([...INDEX_FILES, 'index.ts']);
}

/** Whether the file is the folder's own index.js, which is a component's code whatever it holds. */
export const isIndexOf = (dir: string, path: string): boolean =>
  INDEX_FILES.some((name) => resolve(dir, name) === path);

export const holdsComponent = (dir: string): boolean => (fileIn(dir) ?? codeIn(dir)) !== undefined;

export const isPath = (type: string): boolean => type.startsWith('.') || isAbsolute(type);

/** `name@range` in its parts. A scope's @ is no separator. */
export function splitVersion(type: string): [name: string, range?: string] {
  const at = type.indexOf('@', 1);
  return at < 0 ? [type] : [type.slice(0, at), type.slice(at + 1)];
}

/** Where Node would look for a package from that folder, the nearest first. */
export function packageFolders(name: string, from: string): string[] {
  const places = createRequire(join(realpathSync(from), 'index.js')).resolve.paths(`${name}/serverless.yml`) ?? [];
  return places.map((modules) => join(modules, name));
}

/** The folder that a file in `from` means by a type that is no built-in. */
export function locate(type: string, from: string, projectDir: string): string | undefined {
  const folder = resolve(from, type);
  if (isPath(type) || (type.includes('/') && holdsComponent(folder))) return folder;
  const packages = packageFolders(splitVersion(type)[0], from);
  const registries = [from, projectDir].map((dir) => join(dir, 'registry', type));
  // Any library has code, so one that only shares a name must not hide what is in registry/.
  return packages.find(fileIn) ?? [...registries, ...packages].find(holdsComponent);
}

/** Nothing is downloaded, so the installed version must be one that `name@range` allows. A tag allows any. */
export async function refuseOtherVersion(type: string, dir: string): Promise<void> {
  const [name, range] = splitVersion(type);
  if (isPath(type) || range === undefined) return;
  const version = manifestText(dir, 'version');
  const { default: semver } = await import('semver');
  if (version === undefined || semver.validRange(range) === null || semver.satisfies(version, range)) return;
  throw new StagekitError(
    'WRONG_VERSION',
    `"${type}" is asked for, but ${name} ${version} is installed. Run "npm install ${type}", or change the version.`,
  );
}
