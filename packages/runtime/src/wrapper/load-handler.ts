// Finds a handler by the rules of Lambda's own Node.js runtime.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

export type Handler = (...args: unknown[]) => unknown;

const runtimeError = (name: string, message: string): Error =>
  Object.assign(new Error(message), { name: `Runtime.${name}` });

function isInEsmPackage(folder: string): boolean {
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest)) return (JSON.parse(readFileSync(manifest, 'utf8')) as { type?: string }).type === 'module';
  return dirname(folder) !== folder && basename(folder) !== 'node_modules' && isInEsmPackage(dirname(folder));
}

async function loadModule(root: string, folder: string, name: string): Promise<unknown> {
  const base = resolve(root, folder, name);
  const require = createRequire(base);
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  const file = ['', '.js', '.mjs', '.cjs'].map((extension) => base + extension).find(isFile);
  if (file === undefined) return require(existsSync(base) ? base : name);
  const isEsm = file.endsWith('.mjs') || (file.endsWith('.js') && isInEsmPackage(dirname(file)));
  return isEsm ? await import(pathToFileURL(file).href) : require(file);
}

const at = (holder: unknown, keys: string[]): unknown =>
  keys.reduce((value, key) => (value as Record<string, unknown> | null | undefined)?.[key], holder);

/** `setting` is a function's `handler`, as in `src/app.routes.main`. Another plugin's can be an absolute path. */
export async function loadHandler(root: string, setting: string): Promise<Handler> {
  const [name = '', ...keys] = basename(setting).split('.');
  if (keys.length === 0) throw runtimeError('MalformedHandlerName', `The handler "${setting}" names no export.`);
  const loaded = await loadModule(root, dirname(setting), name).catch((error: unknown) => {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === 'MODULE_NOT_FOUND' ? runtimeError('ImportModuleError', message) : error;
  });
  const handler = at(loaded, keys) ?? at(loaded, ['default', ...keys]);
  if (typeof handler === 'function') return handler as Handler;
  throw runtimeError('HandlerNotFound', `${setting} is undefined, not exported or no function.`);
}
