import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { statOf } from '../../watcher/stamp.js';
import type { Entry, FunctionCode, FunctionError } from '../runner.js';
import { describeError, isMissingModule, runtimeError } from './errors.js';

/** After the event come the context and a callback, or for a streaming handler the stream and the context. */
export type Handler = (event: unknown, second: object, third: object) => unknown;

export interface LoadHooks {
  /** Called with each file whose change, or arrival, would give another handler. */
  dependOn: (path: string) => void;
  importModule: (url: string) => Promise<unknown>;
}

const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.tsx'];
const isFile = (path: string): boolean => statOf(path)?.isFile() ?? false;
const named = (name: string, message: string): Error => Object.assign(new Error(message), { name, stack: '' });

/** `src/a.b/file.deep.main` is the export `deep.main` of `src/a.b/file`; failing that, `main` of `file.deep`. */
export function locate({ root, handler }: FunctionCode, dependOn: LoadHooks['dependOn']): Entry {
  const parts = basename(handler).split('.');
  if (parts.length < 2) throw named('Runtime.MalformedHandlerName', `"${handler}" is not of the form file.export.`);
  const stemOf = (length: number): string => resolve(root, dirname(handler), parts.slice(0, length).join('.'));
  for (let length = 1; length < parts.length; length += 1) {
    const stem = stemOf(length);
    const candidates = [stem, join(stem, 'index')].flatMap((base) => EXTENSIONS.map((extension) => base + extension));
    const found = candidates.findIndex(isFile);
    const file = candidates[found];
    if (file === undefined) continue;
    candidates.slice(0, found + 1).forEach(dependOn);
    return { file, keys: parts.slice(length) };
  }
  throw named('Runtime.ImportModuleError', `Cannot find module '${stemOf(1)}' for the handler "${handler}".`);
}

export function isInModulePackage(folder: string, dependOn: LoadHooks['dependOn']): boolean {
  for (let above = folder, below = ''; above !== below; [below, above] = [above, dirname(above)]) {
    const manifest = join(above, 'package.json');
    if (!isFile(manifest)) continue;
    dependOn(manifest);
    try {
      return (JSON.parse(readFileSync(manifest, 'utf8').trim()) as { type?: unknown }).type === 'module';
    } catch {
      // Node.js reports a broken manifest itself, and by its name.
      return false;
    }
  }
  return false;
}

/** With the service's own compiler. Without one, the file has been compiled before it gets here. */
async function loadTypeScript(file: string, isModule: boolean, loading: LoadHooks): Promise<unknown> {
  const load = createRequire(file);
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- the only sign that a compiler has been preloaded
  const canRequire = '.ts' in load.extensions;
  if (!canRequire && isModule) return loading.importModule(pathToFileURL(file).href);
  if (!canRequire) load('tsx/cjs');
  try {
    return load(file);
  } catch (error) {
    // The compiler's hook for `require` refuses an ES module, or one that awaits.
    if (
      isModule &&
      /ERR_REQUIRE_|[Tt]op-level await/.test(`${String((error as { code?: unknown }).code)} ${String(error)}`)
    ) {
      return loading.importModule(pathToFileURL(file).href);
    }
    throw error;
  }
}

async function loadModule(file: string, loading: LoadHooks): Promise<unknown> {
  const extension = extname(file);
  // Asked for every kind of file, since a change to the manifest can also move what its imports lead to.
  const isInModule = isInModulePackage(dirname(file), loading.dependOn);
  if (extension.includes('ts')) return loadTypeScript(file, extension === '.mts' || isInModule, loading);
  const isModule = extension === '.mjs' || (extension === '.js' && isInModule);
  try {
    if (!isModule) return createRequire(file)(file);
  } catch (error) {
    if ((error as { code?: unknown } | undefined)?.code !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
  }
  return loading.importModule(pathToFileURL(file).href);
}

export async function loadHandler(code: FunctionCode, loading: LoadHooks): Promise<Handler> {
  if (code.preload !== undefined) createRequire(__filename)(code.preload);
  const { file, keys } = code.compiled ?? locate(code, loading.dependOn);
  const exported = await loadModule(file, loading);
  const handler = keys.reduce((value, key) => (value as Record<string, unknown> | undefined)?.[key], exported);
  if (typeof handler === 'function') return handler as Handler;
  throw named('Runtime.HandlerNotFound', `${code.handler} is undefined or not exported`);
}

/** A failure of `loadHandler`, under the name that Lambda gives it. */
export function loadError(thrown: unknown): FunctionError {
  const error = describeError(thrown);
  if (error.errorType === 'SyntaxError') return runtimeError('Runtime.UserCodeSyntaxError', thrown);
  return isMissingModule(error) ? runtimeError('Runtime.ImportModuleError', thrown) : error;
}
