// Finds components by their type, and reads each definition and its code once.
import { existsSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { didYouMean, isRecord, StagekitError } from '@stagekit/core/internal';
import { parseYaml, toPlainData } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import { memo } from '@stagekit/core/internal/util/memo';
import { CORE_SCHEMA, Type } from 'js-yaml';
import { BUILT_INS } from '../builtins/index.js';
import type { ComponentClass } from '../classes/component.js';
import { commandsIfComponent, commandsIn, functionsOf, type Commands } from './code.js';
import { isOnlyCode, toDefinition, type Definition } from './definition.js';
import {
  CLASS_FILE,
  codeIn,
  fileIn,
  holdsComponent,
  isIndexOf,
  locate,
  nameOfFolder,
  refuseOtherVersion,
} from './folders.js';
import { listsInstances, toAppDefinition } from './instances.js';

// Without timestamps, so that a policy's `Version: 2012-10-17` stays the text that it is.
const MERGE_KEY = new Type('tag:yaml.org,2002:merge', { kind: 'scalar', resolve: (text) => text === '<<' });
const YAML = CORE_SCHEMA.extend({ implicit: [MERGE_KEY] });

function unknownType(type: string, from: string): StagekitError {
  const nearby = holdsComponent(resolve(from, type)) ? [`./${type}`] : [];
  const hint =
    didYouMean(type, [...nearby, ...BUILT_INS.keys()]) || ' Nothing is downloaded: install a package with npm.';
  return new StagekitError(
    'UNKNOWN_TYPE',
    `"${type}" is no built-in, no folder and no installed package with a serverless.yml or code.${hint}`,
  );
}

export class Catalog {
  /** `rootContent` stands in for the app's serverless.yml. */
  constructor(
    readonly projectDir: string,
    readonly warn: (message: string) => void,
    readonly rootContent?: object,
  ) {}

  hasRoot(): boolean {
    const { rootContent, projectDir } = this;
    return rootContent !== undefined || fileIn(projectDir) !== undefined || existsSync(join(projectDir, CLASS_FILE));
  }

  readonly root = memo(async (): Promise<Definition> => {
    const { rootContent, projectDir } = this;
    if (!this.hasRoot()) throw new StagekitError('NOT_A_COMPONENT', `There is no serverless.yml in ${projectDir}.`);
    if (rootContent === undefined) return this.#inFolder(projectDir);
    return this.#define(toPlainData(rootContent, 'serverlessFileObject'), 'serverlessFileObject', projectDir);
  });

  /** The component that a file in the folder `from` means by `type`. */
  find(type: string, from: string): Promise<Definition> {
    return BUILT_INS.has(type) ? this.#builtIn(type) : this.#seenFrom(from)(type);
  }

  /** The code in a folder, or without one that of a built-in. */
  commands(type: string, dir: string | undefined): Promise<Commands> {
    return dir === undefined ? this.#builtInCommands(type) : this.#commandsIn(dir);
  }

  /** For `this.load`: a folder from the app's, or a package that the app or one of the `callers` has installed. */
  async findClass(name: string, callers: string[]): Promise<{ Class: ComponentClass; dir: string }> {
    const { projectDir } = this;
    const inApp = resolve(projectDir, name);
    const installed = (): string | undefined =>
      [...callers, projectDir].map((from) => locate(name, from, projectDir)).find(Boolean);
    const dir = name.startsWith('.') || codeIn(inApp) ? inApp : installed();
    const deploy = dir === undefined ? undefined : (await this.#commandsIn(dir)).get('deploy');
    if (dir === undefined || typeof deploy !== 'object') {
      throw new StagekitError(
        'INVALID_LOAD',
        `"${name}" cannot be loaded: it is neither a folder with a class, seen from the app's, nor such an installed package.`,
      );
    }
    await refuseOtherVersion(name, dir);
    return { Class: deploy.Class, dir };
  }

  readonly #builtIn = memo(async (type: string): Promise<Definition> => {
    const { inputTypes, outputTypes } = (await BUILT_INS.get(type)?.()) ?? {};
    return toDefinition({ type, inputTypes, outputTypes }, type, undefined, this.warn);
  });

  readonly #builtInCommands = memo(async (type: string) => functionsOf((await BUILT_INS.get(type)?.())?.commands));

  readonly #seenFrom = memo((from: string) =>
    memo(async (type: string): Promise<Definition> => {
      if (type.includes('${')) throw new StagekitError('UNKNOWN_TYPE', 'A type cannot hold a variable.');
      const dir = locate(type, from, this.projectDir);
      if (dir === undefined) throw unknownType(type, from);
      await refuseOtherVersion(type, dir);
      return this.#inFolder(dir);
    }),
  );

  readonly #commandsIn = memo(async (dir: string): Promise<Commands> => {
    const path = dir === this.projectDir ? await this.#codeOfApp() : codeIn(dir);
    if (path === undefined) return functionsOf({});
    const name = relative(this.projectDir, path);
    if (isIndexOf(dir, path)) return commandsIn(path, name);
    const definition = await (dir === this.projectDir ? this.root() : this.#inFolder(dir)).catch(() => undefined);
    // Without a serverless.yml of its own, only its code makes the folder a component.
    if (definition?.file === name) return commandsIn(path, name);
    return commandsIfComponent(path, name, {
      isOnlyCode: definition !== undefined && isOnlyCode(definition),
      warn: this.warn,
    });
  });

  /** The folder of an app that composes others also holds what it deploys, such as a server, which must not be run. */
  async #codeOfApp(): Promise<string | undefined> {
    const app = await this.root().catch(() => undefined);
    return app?.variables ? undefined : codeIn(this.projectDir, { readsMain: app?.components.size === 0 });
  }

  #define(content: unknown, name: string, dir: string): Promise<Definition> {
    return (listsInstances(content) ? toAppDefinition : toDefinition)(content, name, dir, this.warn);
  }

  readonly #inFolder = memo(async (dir: string): Promise<Definition> => {
    const nameOf = (path: string): string => relative(this.projectDir, path);
    const path = fileIn(dir);
    const text = path && readTextFile(path, { maxBytes: 10 * MEGABYTE, name: nameOf(path) });
    const content = path && toPlainData(parseYaml(text ?? '', nameOf(path), YAML), nameOf(path));
    // A class may have an example app, or a registry's description, beside it.
    const isItsOwn = dir === this.projectDir || (isRecord(content) && 'type' in content) || !codeIn(dir);
    if (path && isItsOwn) return this.#define(content, nameOf(path), dir);
    const code = codeIn(dir);
    if (code) return toDefinition({ type: nameOfFolder(dir) }, nameOf(code), dir, this.warn);
    throw new StagekitError('NOT_A_COMPONENT', `There is no serverless.yml in ${dir}, and no code.`);
  });
}
