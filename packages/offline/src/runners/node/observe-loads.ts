import fs from 'node:fs';
import Module, { isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEPENDENCY, statOf } from '../../watcher/stamp.js';

type OnLoad = (path: string) => void;

export interface Parent {
  filename?: string;
  paths?: string[];
}

interface LoaderInternals {
  prototype: {
    load: (this: unknown, file: string) => unknown;
    _compile: (this: Module, source: string, file: string, ...rest: unknown[]) => unknown;
  };
  /** Reads NODE_PATH again. */
  _initPaths: () => void;
  _resolveFilename: (this: unknown, request: string, parent?: Parent, ...rest: unknown[]) => string;
  registerHooks?: (hooks: {
    resolve(specifier: string, context: object, next: (specifier: string, context: object) => { url: string }): object;
  }) => void;
}

export const loader = Module as unknown as LoaderInternals;

/** The paths that Node.js tried before the file that it found. They include a link that led to it. */
function triedBefore(stem: string, found: string | undefined): string[] {
  if (found === stem || found === `${stem}.js`) return [];
  return [stem, `${stem}.js`, `${stem}.json`, join(stem, 'index.js')];
}

/** The folders in which a package is looked for, up to the one that has it. An install adds one, or moves its link. */
function packageFolders(request: string, { paths = [] }: Parent): string[] {
  const name = /^(@[^/]+\/)?\w[^/:\\]*(?=\/|$)/.exec(request)?.[0];
  if (name === undefined || isBuiltin(request)) return [];
  const folders = paths.map((path) => join(path, name));
  const found = folders.findIndex(statOf);
  return found < 0 ? folders : folders.slice(0, found + 1);
}

/** The paths whose arrival or replacement would make `require` find another file. */
export function pathsTried(request: string, parent: Parent, found: string | undefined): string[] {
  if (!request.startsWith('.')) return packageFolders(request, parent);
  return triedBefore(resolve(dirname(parent.filename ?? ''), request), found);
}

/** Tells of each file that `require` is about to read, and of the files whose arrival would change its choice. */
export function observeRequire(onLoad: OnLoad): void {
  const { load } = loader.prototype;
  loader.prototype.load = function (file) {
    onLoad(file);
    return load.call(this, file);
  };
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = function (request, parent, ...rest) {
    let found: string | undefined;
    try {
      found = resolveFilename.call(this, request, parent, ...rest);
      return found;
    } finally {
      if (parent?.filename && !DEPENDENCY.test(parent.filename)) pathsTried(request, parent, found).forEach(onLoad);
    }
  };
}

/** Whether Node's module loader, and not a handler, called the function that calls this. */
function isCalledByLoader(reader: (...args: never[]) => unknown): boolean {
  const { stackTraceLimit } = Error;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is only put back
  const { prepareStackTrace } = Error;
  const holder: { stack?: string } = {};
  Error.stackTraceLimit = 1;
  Error.prepareStackTrace = (_error, [caller]) => caller?.getFileName();
  Error.captureStackTrace(holder, reader);
  const file = holder.stack;
  Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  return file?.startsWith('node:internal/modules/') ?? false;
}

/**
 * Tells of each file that `import` is about to read. Before Node.js 22.15 the only hook for this costs a further
 * thread for each worker and misses what `require` imports, so there the loader's own reads are observed.
 */
export function observeImport(onLoad: OnLoad): void {
  if (loader.registerHooks) {
    loader.registerHooks({
      resolve(specifier, context, next) {
        const resolved = next(specifier, context);
        if (resolved.url.startsWith('file:')) onLoad(fileURLToPath(resolved.url));
        return resolved;
      },
    });
    return;
  }
  const observed = <Read extends (...args: never[]) => unknown>(read: Read): Read =>
    function reader(...args: never[]) {
      const source: unknown = args[0];
      if (source instanceof URL && isCalledByLoader(reader)) onLoad(fileURLToPath(source));
      return read(...args);
    } as Read;
  fs.promises.readFile = observed(fs.promises.readFile);
  fs.readFileSync = observed(fs.readFileSync);
}
