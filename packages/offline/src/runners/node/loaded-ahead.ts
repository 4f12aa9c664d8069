// A package that declares `"sideEffects": false`, as the AWS SDK does, promises that loading it changes nothing else.
// A spare thread loads those ahead, and keeps them out of sight. The handler gets one only if it asks for it in the
// same order, and has changed nothing that the package could have seen. Otherwise the package simply loads again.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
/** What tracers, mocks and polyfills patch. */
const PATCHED_BUILTINS = ['fs', 'http', 'https', 'http2', 'net', 'tls', 'dns', 'crypto'];

export function isFreeOfSideEffects(file: string): boolean {
  try {
    const manifest = readFileSync(join(PACKAGE_FOLDER.exec(file)?.[0] ?? '', 'package.json'), 'utf8');
    return (JSON.parse(manifest) as { sideEffects?: unknown }).sideEffects === false;
  } catch {
    return false;
  }
}

/** Every value that a patch would replace or add. A getter is left alone, since reading it may load something. */
function patchableValues(): unknown[] {
  // eslint-disable-next-line @typescript-eslint/no-deprecated -- compilers still hook in there
  const holders = [globalThis, Module, Module.prototype, require.extensions, Object.prototype, Error];
  return [...holders, ...PATCHED_BUILTINS.map((name) => process.getBuiltinModule(name))].flatMap((holder) =>
    Object.values(Object.getOwnPropertyDescriptors(holder)).map(({ value }) => value as unknown),
  );
}

const environmentText = (): string => JSON.stringify(Object.entries(process.env).sort());

export class LoadedAhead {
  /** In the order of loading, each with the modules that it brought in. */
  #packages: { file: string; modules: [string, NodeJS.Module | undefined][] }[] = [];
  #environment = '';
  #unpatched: unknown[] = [];

  /** Call it with the function's environment in place. */
  load(files: string[]): void {
    const before = new Set(Object.keys(require.cache));
    const known = new Set(before);
    this.#packages = [];
    this.#environment = environmentText();
    try {
      for (const file of files) {
        // eslint-disable-next-line @typescript-eslint/no-require-imports -- the path comes from an earlier thread
        require(file);
        const modules = Object.entries(require.cache).filter(([path]) => !known.has(path));
        for (const [path] of modules) known.add(path);
        this.#packages.push({ file, modules });
      }
    } catch {
      // The handler will meet the same error, and report it.
    }
    for (const path of Object.keys(require.cache)) if (!before.has(path)) Reflect.deleteProperty(require.cache, path);
  }

  /** Call it just before the function's code starts to run. */
  noteStart(): void {
    if (this.#packages.length > 0) this.#unpatched = patchableValues();
  }

  /** Puts the package that starts at this file where `require` finds it, if it may. Gives the paths of its modules. */
  take(file: string): string[] {
    if (!this.#packages.some((one) => one.file === file)) return [];
    const next = this.#packages.shift();
    const values = patchableValues();
    const isUnchanged =
      environmentText() === this.#environment &&
      values.length === this.#unpatched.length &&
      values.every((value, at) => Object.is(value, this.#unpatched[at]));
    if (next?.file !== file || !isUnchanged || next.modules.some(([path]) => path in require.cache)) {
      this.drop();
      return [];
    }
    for (const [path, module] of next.modules) require.cache[path] = module;
    return next.modules.map(([path]) => path);
  }

  drop(): void {
    this.#packages = [];
    this.#unpatched = [];
  }
}
