// Loads a component's code, and lists its commands.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileFunction } from 'node:vm';
import { codeOf, isRecord, messageOf, StagekitError } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import type { Engine } from '../builtins/built-in.js';
import { commandsOfClass, isComponentClass, type ClassMethod } from '../classes/methods.js';
import type { Context, Values } from '../types.js';
import { exportsOf } from './exports.js';

/** Only built-ins are given the engine. */
type CommandFunction = (inputs: Values, context: Context, engine?: Engine) => unknown;
export type Commands = Map<string, CommandFunction | ClassMethod>;

/** Compiled in memory with the files that it imports. Packages are left to Node. */
async function importTypeScript(path: string): Promise<unknown> {
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    entryPoints: [path],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'cjs',
    target: `node${process.versions.node}`,
    // A class's name is the default alias of what is loaded, and so part of the state.
    keepNames: true,
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) },
    write: false,
    logLevel: 'silent',
  });
  const module = { exports: {} };
  const scope = {
    module,
    exports: module.exports,
    require: createRequire(path),
    __filename: path,
    __dirname: dirname(path),
  };
  const evaluate = compileFunction(outputFiles[0]?.text ?? '', Object.keys(scope), { filename: path });
  Reflect.apply(evaluate, module.exports, Object.values(scope));
  return module.exports;
}

async function importCode(path: string): Promise<unknown> {
  if (/\.[cm]?ts$/.test(path)) return importTypeScript(path);
  try {
    return createRequire(path)(path);
  } catch (error) {
    if (!codeOf(error)?.startsWith('ERR_REQUIRE_')) throw error;
    return import(pathToFileURL(path).href);
  }
}

export const functionsOf = (exported: unknown): Commands =>
  new Map(
    Object.entries(isRecord(exported) ? exported : {}).filter(([, one]) => typeof one === 'function'),
  ) as Commands;

const isWrittenAsClass = (value: unknown): boolean => typeof value === 'function' && /^class\b/.test(String(value));

/** As in `export class Bucket extends Component`. Beside a `deploy`, such a class is only a helper. */
function withNamedClass(functions: Commands, name: string): Commands {
  const [Class, ...others] = new Set([...functions.values()].filter((one: unknown) => isComponentClass(one)));
  if (functions.has('deploy') || !isComponentClass(Class)) return functions;
  if (others.length === 0) return commandsOfClass(Class);
  throw new StagekitError('COMPONENT_CODE', `${name} exports several components. Make one its default export.`);
}

/** `name` is what messages call the file. */
export async function commandsIn(path: string, name: string): Promise<Commands> {
  const exported = await importCode(path).catch((cause: unknown) => {
    // esbuild's first line only counts its errors.
    const [reason] = messageOf(cause)
      .replace(/^Build failed.*\n/, '')
      .split('\n', 1);
    throw new StagekitError('COMPONENT_CODE', `${name} cannot be loaded: ${reason ?? ''}`, { cause });
  });
  const byDefault = isRecord(exported) ? exported.default : undefined;
  const Class = [exported, byDefault].find(isComponentClass);
  if (Class) return commandsOfClass(Class);
  if (typeof exported !== 'function' && !isWrittenAsClass(byDefault))
    return withNamedClass(new Map([...functionsOf(byDefault), ...functionsOf(exported)]), name);
  throw new StagekitError(
    'COMPONENT_CODE',
    `${name} exports a class or a function that is no component. Extend Component and give it a method "default", or export { deploy, remove }.`,
  );
}

interface Surroundings {
  /** The folder has neither children nor outputs, so without code it would be no component at all. */
  isOnlyCode: boolean;
  warn: (message: string) => void;
}

/**
 * For a file that may be the program which the app deploys, such as its server. It is run at once only if its text
 * shows a component. Otherwise each name that it exports is a command, and the file is run when one is called.
 */
export async function commandsIfComponent(
  path: string,
  name: string,
  { isOnlyCode, warn }: Surroundings,
): Promise<Commands> {
  const { names, isOpaque, deploys, isServer } = await exportsOf(path);
  if (deploys || (isOnlyCode && isOpaque && !isServer)) return commandsIn(path, name);
  if (isOpaque) {
    warn(
      `${name} is not run, since its text shows no "deploy" and no class that extends Component. If it is the component's code, export it from an index.js beside serverless.yml. If it is not, an empty index.js there ends this warning.`,
    );
  }
  const load = memo(() => commandsIn(path, name));
  const whenCalled =
    (key: string): CommandFunction =>
    async (inputs, context) => {
      const command = (await load()).get(key);
      if (typeof command === 'function') return command(inputs, context);
      warn(`${name} exports "${key}", but not as a function, so it is no command.`);
      return undefined;
    };
  return new Map(names.map((key) => [key, whenCalled(key)]));
}
