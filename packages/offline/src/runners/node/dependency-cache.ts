// Most of the time that a dependency takes to load goes into finding and compiling its files. One thread notes what
// it found, and a spare thread compiles that ahead of the next edit. A dependency still runs only when the handler
// requires it, and so sees the same order, environment and patches. loaded-ahead.ts has the one exception.
import { readFileSync } from 'node:fs';
import Module, { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { Script } from 'node:vm';
import { DEPENDENCY, stampOf, type Stamp } from '../../watcher/stamp.js';
import { isFreeOfSideEffects, LoadedAhead } from './loaded-ahead.js';
import { loader, pathsTried, type Parent } from './observe-loads.js';

/** Plain data, so that it can cross between threads. */
export interface DependencyCache {
  /** NODE_PATH, on which the answers depend. */
  searchPath?: string;
  /** What one dependency's request for another led to, by `resolutionKey`. */
  resolutions: Map<string, string>;
  /** The files, each with V8's compiled form once a thread has run it from this cache. */
  files: Map<string, Uint8Array | undefined>;
  /** The packages without side effects that the service's own code required, each by its first file. */
  harmless: string[];
  /** All of it is void when one of these no longer holds, and so is a thread that has been given it. */
  stamps: Stamp[];
}

interface Compiled {
  source: string;
  script: Script;
}

const PROLOGUE = '(function (exports, require, module, __filename, __dirname) {';
/** A request for one of the built-in modules that are slow to load, and change nothing by being loaded. */
const PLAIN_BUILTIN =
  /require\(["'](?:node:)?(async_hooks|crypto|dns|fs\/promises|http|https|http2|net|os|perf_hooks|stream|tls|zlib)["']\)/g;

const resolutionKey = (request: string, folder: string): string => `${folder}\0${request}`;

function compile(file: string, cachedData: Uint8Array | undefined): Compiled | undefined {
  try {
    const source = readFileSync(file, 'utf8');
    // Only Node's own loader can serve `import()`.
    if (/\bimport\s*\(/.test(source)) return undefined;
    const options = { filename: file, columnOffset: -PROLOGUE.length, cachedData };
    return { source, script: new Script(`${PROLOGUE}${source}\n})`, options) };
  } catch {
    // It is gone, or is no CommonJS. Node.js will deal with it.
    return undefined;
  }
}

function run({ script }: Compiled, module: Module, file: string): unknown {
  const require = Object.assign((id: string): unknown => module.require(id), createRequire(file));
  const wrapper = script.runInThisContext() as (this: unknown, ...args: unknown[]) => unknown;
  return wrapper.call(module.exports, module.exports, require, module, file, dirname(file));
}

/** The worker thread's side: it uses the cache that it was given, and makes the next one. */
export class CachedDependencies {
  #given?: DependencyCache;
  readonly #compiled = new Map<string, Compiled | undefined>();
  readonly #resolutions = new Map<string, string>();
  readonly #stamps = new Map<string, Stamp>();
  readonly #loaded = new Set<string>();
  readonly #ahead = new LoadedAhead();
  /** The dependencies' files that the service's own code has required, in order. */
  readonly #required = new Set<string>();
  readonly #dependOn: (path: string) => void;
  #isPatched = false;
  #isOver = false;
  /** True while packages load that the function may never use. */
  isLoadingAhead = false;

  constructor(dependOn: (path: string) => void) {
    this.#dependOn = dependOn;
  }

  prepare(cache: DependencyCache): void {
    this.#given = cache;
    this.#ahead.drop();
    this.#compiled.clear();
    for (const [file, cachedData] of cache.files) this.#compiled.set(file, compile(file, cachedData));
    // Behind the globals `performance` and `ReadableStream`, which the AWS SDK looks at as it loads.
    for (const name of ['perf_hooks', 'stream/web']) process.getBuiltinModule(name);
    for (const compiled of this.#compiled.values()) {
      for (const [, name = ''] of compiled?.source.matchAll(PLAIN_BUILTIN) ?? []) process.getBuiltinModule(name);
    }
  }

  /** Call it after `prepare`, with the environment of the function that is likely to come. */
  loadAhead(): void {
    this.#patchLoader();
    this.isLoadingAhead = true;
    this.#ahead.load(this.#given?.harmless.filter((file) => this.#compiled.get(file)) ?? []);
    this.isLoadingAhead = false;
    for (const noted of [this.#resolutions, this.#stamps, this.#loaded]) noted.clear();
  }

  /** Call it when the function's environment is in place, and before its code loads. */
  install(): void {
    if (this.#given?.searchPath !== process.env.NODE_PATH) {
      this.#given = undefined;
      this.#ahead.drop();
    }
    for (const stamp of this.#given?.stamps ?? []) this.#stamps.set(stamp.path, stamp);
    this.#patchLoader();
    this.#ahead.noteStart();
  }

  /** Ends its work, and gives the cache for the next thread if that is better than the one it was given. */
  finish(): DependencyCache | undefined {
    const known = this.#given?.files;
    const gains = (file: string): boolean => !known?.has(file) || (!known.get(file) && !!this.#compiled.get(file));
    const files = [...this.#loaded];
    const next = files.some(gains) && {
      searchPath: process.env.NODE_PATH,
      resolutions: new Map([...(this.#given?.resolutions ?? []), ...this.#resolutions]),
      harmless: [...this.#required].filter(isFreeOfSideEffects),
      files: new Map(files.map((file) => [file, this.#compiled.get(file)?.script.createCachedData()])),
      stamps: [...this.#stamps.values()],
    };
    this.#isOver = true;
    this.#ahead.drop();
    this.#given = undefined;
    for (const held of [this.#compiled, this.#resolutions, this.#stamps, this.#loaded]) held.clear();
    return next || undefined;
  }

  #stamp(path: string): void {
    if (!this.#stamps.has(path)) this.#stamps.set(path, stampOf(path));
  }

  #patchLoader(): void {
    if (this.#isPatched) return;
    this.#isPatched = true;
    this.#cacheResolving();
    this.#cacheCompiling();
  }

  #noteRequired(file: string): void {
    if (this.isLoadingAhead || !DEPENDENCY.test(file) || file in require.cache) return;
    this.#required.add(file);
    for (const path of this.#ahead.take(file)) {
      this.#loaded.add(path);
      this.#dependOn(path);
    }
  }

  #cacheResolving(): void {
    const resolveFilename = loader._resolveFilename;
    const resolve = (request: string, parent: Parent | undefined, rest: unknown[]): string => {
      const slowly = (): string => resolveFilename.call(loader, request, parent, ...rest);
      const [, options] = rest as [unknown, { paths?: unknown } | undefined];
      if (this.#isOver || !parent?.filename || options?.paths) return slowly();
      if (!DEPENDENCY.test(parent.filename)) {
        const file = slowly();
        this.#noteRequired(file);
        return file;
      }
      const key = resolutionKey(request, dirname(parent.filename));
      const known = this.#resolutions.get(key) ?? this.#given?.resolutions.get(key);
      const found = known ?? slowly();
      if (known === undefined && !isBuiltin(found)) {
        const tried = pathsTried(request, parent, found);
        for (const path of [...tried, ...tried.slice(-1).map((last) => join(last, 'package.json')), found])
          this.#stamp(path);
      }
      this.#resolutions.set(key, found);
      return found;
    };
    loader._resolveFilename = (request, parent, ...rest) => resolve(request, parent, rest);
  }

  #cacheCompiling(): void {
    const compiledFor = (source: string, file: string, format: unknown): Compiled | undefined => {
      if (this.#isOver || !DEPENDENCY.test(file) || (format ?? 'commonjs') !== 'commonjs') return undefined;
      this.#loaded.add(file);
      this.#stamp(file);
      const compiled = this.#compiled.get(file);
      const needsMap = process.sourceMapsEnabled && source.includes('sourceMappingURL=');
      // Another loader may have changed the source on its way here.
      return compiled?.source === source && !needsMap ? compiled : undefined;
    };
    const { _compile: compileSlowly } = loader.prototype;
    loader.prototype._compile = function (source, file, ...rest) {
      const compiled = compiledFor(source, file, rest[0]);
      return compiled ? run(compiled, this, file) : compileSlowly.call(this, source, file, ...rest);
    };
  }
}
