// Compiles a TypeScript handler before a Node.js runner loads it, unless the service brings a compiler of its own.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { makeWorkFolder } from '@stagekit/core/internal/util/work-folder';
import { holds, stampOf, type Stamp } from '../../watcher/stamp.js';
import { isInModulePackage, loadError, locate } from '../node/load-handler.js';
import { startLater, type Entry, type FunctionCode, type StartRunner } from '../runner.js';

const PRELOADED_COMPILER = /\b(ts-node|esbuild-register|swc-node|babel\/register)\b/;
const OUTDATED_BUILD_MS = 60_000;

interface Build {
  /** Of every file that went into it, taken before the file was read. */
  stamps: Map<string, Stamp>;
  /** The path of the compiled file. */
  output: Promise<string>;
}

function hasOwnCompiler(file: string, isModule: boolean, { environment }: FunctionCode): boolean {
  const options = [environment.NODE_OPTIONS, process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  if (PRELOADED_COMPILER.test(options)) return true;
  // In a thread tsx serves `require` alone, which cannot load an ES module that awaits.
  if (isModule) return false;
  if (/\btsx\b/.test(options)) return true;
  try {
    return Boolean(createRequire(file).resolve('tsx/cjs'));
  } catch {
    return false;
  }
}

/** Not at once, as a worker may be about to load it. */
function removeLater({ output }: Build): void {
  // What cannot be removed now goes with its folder, when the server ends.
  setTimeout(() => void output.then((file) => rm(file)).catch(() => undefined), OUTDATED_BUILD_MS).unref();
}

export class TypeScriptCompiler {
  readonly #serviceDir: string;
  /** Workers share a build for as long as its sources stay the same. */
  readonly #builds = new Map<string, Build>();
  #folder?: string;
  #count = 0;

  constructor(serviceDir: string) {
    this.#serviceDir = serviceDir;
  }

  before(start: StartRunner): StartRunner {
    return (code, report) => {
      const stamps: Stamp[] = [];
      const source = this.#sourceOf(code, (path) => stamps.push(stampOf(path)));
      if (!source) return start(code, report);
      const build = this.#buildOf(source.file, source.isModule, code);
      const prepared = build.output
        .finally(() => report({ type: 'files', stamps: [...stamps, ...build.stamps.values()] }))
        .then((file) => () => start({ ...code, compiled: { file, keys: source.keys } }, report));
      return startLater(prepared, (error) => report({ type: 'crash', error: loadError(error) }));
    };
  }

  close(): void {
    if (this.#folder) rmSync(this.#folder, { recursive: true, force: true });
    this.#folder = undefined;
    this.#builds.clear();
  }

  /** The handler's file, if it is for us to compile. */
  #sourceOf(code: FunctionCode, dependOn: (path: string) => void): (Entry & { isModule: boolean }) | undefined {
    let entry: Entry;
    try {
      entry = locate(code, () => undefined);
    } catch {
      // The runner reports a missing handler.
      return undefined;
    }
    const extension = extname(entry.file);
    if (!/ts/.test(extension)) return undefined;
    locate(code, dependOn);
    const isInModule = isInModulePackage(dirname(entry.file), dependOn);
    const isModule = extension === '.mts' || (extension !== '.cts' && isInModule);
    return hasOwnCompiler(entry.file, isModule, code) ? undefined : { ...entry, isModule };
  }

  #buildOf(file: string, isModule: boolean, code: FunctionCode): Build {
    const key = JSON.stringify([file, isModule, code.environment.NODE_PATH]);
    const known = this.#builds.get(key);
    if (known && [...known.stamps.values()].every(holds)) return known;
    if (known) removeLater(known);

    const stamps = new Map<string, Stamp>();
    const dependOn = (path: string): void => {
      if (!stamps.has(path)) stamps.set(path, stampOf(path));
    };
    const compile = async (): Promise<string> => {
      this.#folder ??= mkdtempSync(join(makeWorkFolder(this.#serviceDir), 'typescript-'));
      const output = join(this.#folder, `${++this.#count}.${isModule ? 'mjs' : 'cjs'}`);
      const { bundle } = await import('./bundle.js');
      writeFileSync(output, await bundle({ file, output, isModule, code, dependOn }));
      return output;
    };
    const build = { stamps, output: compile() };
    this.#builds.set(key, build);
    // A failure may be mended by a file that has no stamp, so the next worker tries again.
    build.output.catch(() => this.#builds.get(key) === build && this.#builds.delete(key));
    return build;
  }
}
