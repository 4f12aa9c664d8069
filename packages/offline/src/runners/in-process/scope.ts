// Gives code that shares the framework's thread its own environment, modules and failures, by its async context.
import { AsyncLocalStorage } from 'node:async_hooks';
import Module from 'node:module';
import { Socket } from 'node:net';
import { delimiter } from 'node:path';
import { describeError, exitCallError, runtimeError } from '../node/errors.js';
import { observeConsole } from '../node/console-levels.js';
import { isPackageName, requireFromLayers } from '../node/layer-paths.js';
import { observeRequire } from '../node/observe-loads.js';
import { observePrograms } from '../node/observe-programs.js';
import { installAwsLambdaGlobal } from '../node/streaming.js';
import { killTree } from '../process/tree.js';
import type { FunctionError, Output } from '../runner.js';

export interface Scope {
  environment: NodeJS.ProcessEnv;
  modules: object;
  layers: string[];
  print: (output: Output) => void;
  dependOn: (path: string) => void;
  crash: (error: FunctionError) => void;
  /** Each ends a socket, timer or program that the code has opened. */
  releases: Set<() => void>;
}

interface LoaderInternals {
  _pathCache: object;
  _resolveLookupPaths: (request: string, parent: unknown) => string[] | null;
  _extensions: Record<'.node', (module: { exports: unknown }, file: string) => void>;
}

export const scopes = new AsyncLocalStorage<Scope>();
const loader = Module as unknown as LoaderInternals;

function scopeProperty(holder: object, key: string, field: 'environment' | 'modules'): void {
  const outer = { [field]: Reflect.get(holder, key) as unknown };
  Object.defineProperty(holder, key, {
    get: () => (scopes.getStore() ?? outer)[field],
    set: (value: unknown) => Object.assign(scopes.getStore() ?? outer, { [field]: value }),
  });
}

function scopeFailures(): void {
  const hostListeners = process.listeners('uncaughtException');
  const onFailure = (error: FunctionError, thrown: unknown): void => {
    const scope = scopes.getStore();
    if (scope) scope.crash(error);
    else if (hostListeners.length === 0) throw thrown;
    else for (const listener of hostListeners) listener(thrown as Error, 'uncaughtException');
  };
  process.removeAllListeners('uncaughtException');
  process.on('uncaughtException', (error) => onFailure(describeError(error), error));
  process.on('unhandledRejection', (why) => onFailure(runtimeError('Runtime.UnhandledPromiseRejection', why), why));

  // Node.js leaves a microtask's context before it tells of the microtask's error.
  const enqueue = queueMicrotask;
  globalThis.queueMicrotask = (task) => {
    const scope = scopes.getStore();
    const guarded = (): void => {
      try {
        task();
      } catch (error) {
        scope?.crash(describeError(error));
      }
    };
    enqueue(scope ? guarded : task);
  };

  const exit = process.exit.bind(process);
  process.exit = (...status) => {
    const scope = scopes.getStore();
    if (!scope) return exit(...status);
    const error = exitCallError(status[0]);
    scope.crash(error);
    throw new Error(error.errorMessage);
  };
}

function scopeResources(): void {
  const connect = Reflect.get(Socket.prototype, 'connect') as (this: Socket, ...args: unknown[]) => Socket;
  Socket.prototype.connect = function (this: Socket, ...args: unknown[]) {
    const releases = scopes.getStore()?.releases;
    const release = (): void => void this.destroy();
    if (releases?.add(release)) this.once('close', () => releases.delete(release));
    return connect.apply(this, args);
  };
  observePrograms((pid, child) => {
    const releases = scopes.getStore()?.releases;
    const release = (): void => {
      if (child.exitCode === null && child.signalCode === null) killTree(pid);
    };
    if (releases?.add(release)) child.once('exit', () => releases.delete(release));
  });
  const repeat = setInterval;
  globalThis.setInterval = (...args: Parameters<typeof repeat>) => {
    const timer = repeat(...args);
    scopes.getStore()?.releases.add(() => clearInterval(timer));
    return timer;
  };
}

/** What a handler prints takes the same way as from any other runner. */
function scopeOutput(): void {
  const consoleLevel = observeConsole();
  for (const stream of ['stdout', 'stderr'] as const) {
    const write = process[stream].write.bind(process[stream]) as (...args: unknown[]) => boolean;
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]) => {
      const scope = scopes.getStore();
      if (!scope) return write(chunk, ...rest);
      scope.print({ stream, chunk, level: consoleLevel() });
      const written = rest.at(-1);
      if (typeof written === 'function') process.nextTick(written);
      return true;
    };
  }
}

function scopeSearchPaths(): void {
  requireFromLayers(() => scopes.getStore()?.layers ?? []);
  const lookupPaths = loader._resolveLookupPaths;
  loader._resolveLookupPaths = (request, parent) => {
    const paths = lookupPaths(request, parent);
    const own = scopes.getStore()?.environment.NODE_PATH;
    return own && isPackageName(request) ? [...(paths ?? []), ...own.split(delimiter)] : paths;
  };
}

/** Most native add-ons can be loaded only once in a thread. */
function shareAddOns(): void {
  const load = loader._extensions['.node'];
  const loaded = new Map<string, unknown>();
  loader._extensions['.node'] = (module, file) => {
    if (loaded.has(file)) module.exports = loaded.get(file);
    else load(module, file);
    loaded.set(file, module.exports);
  };
}

let isInstalled = false;

export function runInNewScope(scope: Scope, run: () => void): void {
  if (!isInstalled) {
    isInstalled = true;
    scopeProperty(process, 'env', 'environment');
    scopeProperty(Module, '_cache', 'modules');
    scopeFailures();
    scopeResources();
    scopeOutput();
    scopeSearchPaths();
    shareAddOns();
    installAwsLambdaGlobal();
    observeRequire((path) => scopes.getStore()?.dependOn(path));
  }
  // A file may have moved since a request for it was last resolved.
  loader._pathCache = Object.create(null) as object;
  scopes.run(scope, run);
}
