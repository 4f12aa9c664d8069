// Finds components by their type, and reads each definition and its code once.
import { existsSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeOf, didYouMean, isRecord, messageOf, StagekitError } from '@stagekit/core/internal';
import { parseYaml, toPlainData } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { CORE_SCHEMA, Type } from 'js-yaml';
import type { Engine } from '../builtins/built-in.js';
import { BUILT_INS } from '../builtins/index.js';
import type { Context, Values } from '../types.js';
import { toDefinition, type Definition } from './definition.js';

/** Only built-ins are given the engine. */
export type Commands = Map<string, (inputs: Values, context: Context, engine?: Engine) => unknown>;

// Without timestamps, so that a policy's `Version: 2012-10-17` stays the text that it is.
const MERGE_KEY = new Type('tag:yaml.org,2002:merge', { kind: 'scalar', resolve: (text) => text === '<<' });
const YAML = CORE_SCHEMA.extend({ implicit: [MERGE_KEY] });

const fileIn = (dir: string): string | undefined =>
  ['serverless.yml', 'serverless.yaml'].map((name) => join(dir, name)).find((path) => existsSync(path));

const codeIn = (dir: string): string | undefined =>
  ['index.js', 'index.cjs', 'index.mjs'].map((name) => join(dir, name)).find((path) => existsSync(path));

export const holdsComponent = (dir: string): boolean => (fileIn(dir) ?? codeIn(dir)) !== undefined;

async function importCode(path: string): Promise<unknown> {
  try {
    return createRequire(path)(path);
  } catch (error) {
    if (!codeOf(error)?.startsWith('ERR_REQUIRE_')) throw error;
    return import(pathToFileURL(path).href);
  }
}

const functionsOf = (exported: unknown): [string, unknown][] =>
  Object.entries(isRecord(exported) ? exported : {}).filter(([, one]) => typeof one === 'function');

function cached<Key, Value>(cache: Map<Key, Value>, key: Key, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}

export class Catalog {
  readonly #definitions = new Map<string, Promise<Definition>>();
  readonly #code = new Map<string, Promise<Commands>>();

  constructor(
    readonly projectDir: string,
    readonly warn: (message: string) => void,
  ) {}

  hasRoot(): boolean {
    return fileIn(this.projectDir) !== undefined;
  }

  root(content?: object): Promise<Definition> {
    if (content === undefined) return this.#inFolder(this.projectDir);
    return toDefinition(
      toPlainData(content, 'serverlessFileObject'),
      'serverlessFileObject',
      this.projectDir,
      this.warn,
    );
  }

  /** The component that a file in the folder `from` means by `type`. */
  find(type: string, from: string): Promise<Definition> {
    return cached(this.#definitions, `${from}\0${type}`, async () => {
      const builtIn = BUILT_INS.get(type);
      if (!builtIn) return this.#inFolder(this.#locate(type, from));
      const { inputTypes, outputTypes } = await builtIn();
      return toDefinition({ type, inputTypes, outputTypes }, type, undefined, this.warn);
    });
  }

  /** The code in a folder, or without one that of a built-in. */
  commands(type: string, dir: string | undefined): Promise<Commands> {
    return cached(this.#code, dir ?? type, async () => {
      const exported = dir === undefined ? (await BUILT_INS.get(type)?.())?.commands : await this.#exportsIn(dir);
      const entries = [...functionsOf(isRecord(exported) && exported.default), ...functionsOf(exported)];
      return new Map(entries) as Commands;
    });
  }

  async #exportsIn(dir: string): Promise<unknown> {
    const path = codeIn(dir);
    if (path === undefined) return undefined;
    const name = relative(this.projectDir, path);
    const exported = await importCode(path).catch((cause: unknown) => {
      throw new StagekitError(
        'COMPONENT_CODE',
        `${name} cannot be loaded: ${messageOf(cause).split('\n', 1).join('')}`,
        { cause },
      );
    });
    if (typeof exported !== 'function') return exported;
    throw new StagekitError(
      'COMPONENT_CODE',
      `${name} exports a class or a function. Export { deploy, remove } instead.`,
    );
  }

  #locate(type: string, from: string): string {
    if (type.includes('${')) throw new StagekitError('UNKNOWN_TYPE', 'A type cannot hold a variable.');
    const isPath = type.startsWith('.') || isAbsolute(type);
    const folder = resolve(from, type);
    if (isPath || (type.includes('/') && fileIn(folder))) return folder;
    const places = createRequire(join(realpathSync(from), 'index.js')).resolve.paths(`${type}/serverless.yml`) ?? [];
    const found = places.map((modules) => join(modules, type)).find((dir) => fileIn(dir));
    if (found) return found;
    const hint = didYouMean(type, [...(fileIn(folder) ? [`./${type}`] : []), ...BUILT_INS.keys()]);
    throw new StagekitError(
      'UNKNOWN_TYPE',
      `"${type}" is no built-in, no folder and no installed package with a serverless.yml.${hint}`,
    );
  }

  #inFolder(dir: string): Promise<Definition> {
    return cached(this.#definitions, dir, async () => {
      const path = fileIn(dir) ?? join(dir, 'serverless.yml');
      const name = relative(this.projectDir, path);
      const text = readTextFile(path, { maxBytes: 10 * MEGABYTE, name });
      if (text === undefined) throw new StagekitError('NOT_A_COMPONENT', `There is no serverless.yml in ${dir}.`);
      return toDefinition(toPlainData(parseYaml(text, name, YAML), name), name, dir, this.warn);
    });
  }
}
