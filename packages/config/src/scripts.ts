// Users' own JavaScript and TypeScript.
import { createRequire } from 'node:module';
import { messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import type { Options, ScriptContext } from './options.js';
import type { Steps } from './variables/scheduler.js';
import type { Request } from './variables/source.js';

function typeScriptLoader(path: string): (path: string) => unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a compiler, which only serverless.ts needs
  const { createJiti } = require('jiti') as {
    createJiti: (from: string, options: object) => (path: string) => unknown;
  };
  const options = { moduleCache: false, interopDefault: false };
  try {
    // The framework's own TypeScript template imports through the `paths` of its tsconfig.json.
    return createJiti(path, { ...options, tsconfigPaths: true });
  } catch {
    // The tsconfig.json can extend a package that is not installed here.
    return createJiti(path, options);
  }
}

function exportsOf(path: string): unknown {
  if (/\.[cm]?ts$/.test(path)) return typeScriptLoader(path)(path);
  const load = createRequire(path);
  // The program may have loaded it itself, under another environment.
  Reflect.deleteProperty(load.cache, load.resolve(path));
  return load(path);
}

export function loadScript(path: string, name: string): unknown {
  try {
    return exportsOf(path);
  } catch (cause) {
    throw new StagekitError('SCRIPT_FAILED', `${name} cannot be loaded: ${messageOf(cause)}`, { cause });
  }
}

export const defaultExport = (exported: unknown): unknown => valueAt(exported, 'default') ?? exported;

const isPromise = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';

/** A value that users' code gave, awaited if it is a promise. */
export function* awaited(value: unknown, name: string, waiter: Pick<Request, 'wait'>): Steps<unknown> {
  if (!isPromise(value)) return value;
  // A synchronous caller never comes back for it.
  value.then(undefined, () => undefined);
  return yield* waiter.wait(`${name} gives a promise`, () => value);
}

export function scriptContext(request: Request, options: Options): ScriptContext {
  return {
    // The framework gives null for a flag of its own that is absent, so a default in the script does not apply.
    options: request.traits.late ? options : { 'aws-profile': null, region: null, stage: null, ...options },
    resolveConfigurationProperty: async (path) => structuredClone(await request.answer(request.property(...path))),
    resolveVariable: (variable) => request.answer(request.expand(`\${${variable}}`)),
  };
}
