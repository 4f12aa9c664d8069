// The entry of a worker thread. It may be told to prepare, then gets its function, and from then on invocations.
import { readlinkSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, dirname } from 'node:path';
import { getHeapStatistics } from 'node:v8';
import threads, { type MessagePort } from 'node:worker_threads';
import type { FunctionCode, FunctionError, Invocation, Report } from '../runner.js';
import { callHandler, type CallHooks } from './call-handler.js';
import { observeConsole } from './console-levels.js';
import { CachedDependencies, type DependencyCache } from './dependency-cache.js';
import { describeError, exitCallError, runtimeError } from './errors.js';
import { importFromLayers, requireFromLayers } from './layer-paths.js';
import { loadError, loadHandler } from './load-handler.js';
import { loader, observeImport, observeRequire } from './observe-loads.js';
import { observePrograms } from './observe-programs.js';
import { Stamper } from './stamper.js';
import type { ProgramNote } from './started-programs.js';
import { installAwsLambdaGlobal } from './streaming.js';

export type ToThread =
  | { type: 'prepare'; cache: DependencyCache }
  | { type: 'load ahead'; environment: FunctionCode['environment'] }
  | { type: 'load'; code: FunctionCode };
export type FromThread = Report | ProgramNote | { type: 'dependencies'; cache: DependencyCache };

/** What a thread holds outside V8's heap: its stack, its event loop and the engine's own tables. */
const THREAD_BYTES = 6 * 1024 * 1024;
/** A smaller change in memory is not worth a message. */
const MEMORY_STEP = 1024 * 1024;
/** Measuring takes a few microseconds, which a handler that answers at once would feel. */
const MEASURE_EVERY_MS = 5;

const port = threads.parentPort as MessagePort;
const send = (message: FromThread): void => port.postMessage(message);
const { isTailored } = (threads.workerData ?? {}) as { isTailored?: boolean };
const { dependOn, report } = new Stamper(send);
const dependencies = new CachedDependencies(dependOn);
const consoleLevel = observeConsole();
const exit = process.exit.bind(process);
let isIdle = false;
let hasAnswered = false;
let onDrained: (() => void) | undefined;
let measured = { at: 0, bytes: 0 };

function onLoad(path: string): void {
  if (!dependencies.isLoadingAhead) dependOn(path);
}

function crash(error: FunctionError): never {
  report({ type: 'crash', error, wasIdle: isIdle });
  return exit(1);
}

function reportMemory(): void {
  const heap = getHeapStatistics();
  const bytes = THREAD_BYTES + heap.total_physical_size + heap.external_memory;
  const hasChanged = Math.abs(bytes - measured.bytes) > MEMORY_STEP;
  measured = { at: Date.now(), bytes: hasChanged ? bytes : measured.bytes };
  if (hasChanged) send({ type: 'memory', bytes });
}

/** A thread's own streams wait for the main thread between writes, and so lose the last lines before a crash. */
function forwardOutput(stream: 'stdout' | 'stderr'): void {
  process[stream]._writev = (chunks, written) => {
    for (const { chunk } of chunks as { chunk: string | Uint8Array }[]) {
      // A Buffer is a view of a shared slab, all of which would be copied.
      const copy = typeof chunk === 'string' ? chunk : new Uint8Array(chunk);
      send({ type: 'output', stream, chunk: copy, level: consoleLevel() });
    }
    written();
  };
}

/** On Lambda a handler is the main thread. Code that took itself for a worker would talk into the runner's port. */
function poseAsMainThread(): void {
  Object.assign(threads, { isMainThread: true, parentPort: null, workerData: null });
  syncBuiltinESMExports();
}

function reportThreadId(): void {
  try {
    send({ type: 'thread', id: basename(readlinkSync('/proc/thread-self')) });
  } catch {
    // Only Linux has it.
  }
}

const hooks: CallHooks = {
  send: report,
  answer(answer: Report) {
    isIdle = true;
    if (onDrained) port.ref();
    onDrained = undefined;
    if (!hasAnswered || Date.now() - measured.at > MEASURE_EVERY_MS) reportMemory();
    report(answer);
    // By now the dependencies that the first invocation loads lazily are known too.
    const cache = hasAnswered ? undefined : dependencies.finish();
    if (cache) send({ type: 'dependencies', cache });
    hasAnswered = true;
  },
  whenDrained(then) {
    if (isIdle) return;
    onDrained = then;
    port.unref();
  },
};

/** A tailored thread has its environment already, and keeps what its preloaded modules have made of it. */
function setEnvironment(environment: FunctionCode['environment']): void {
  for (const name of isTailored ? ['NODE_OPTIONS'] : Object.keys(process.env)) {
    Reflect.deleteProperty(process.env, name);
  }
  for (const [name, value] of Object.entries(environment)) process.env[name] ??= value;
}

function adopt({ environment, compiled, layers }: FunctionCode): void {
  const ownFolder = dirname(dirname(__dirname));
  if (isTailored) for (const file of Object.keys(require.cache)) if (!file.startsWith(ownFolder)) dependOn(file);
  setEnvironment(environment);
  if (compiled ?? environment.NODE_OPTIONS?.includes('--enable-source-maps')) process.setSourceMapsEnabled(true);
  if (environment.NODE_PATH !== undefined) loader._initPaths();
  if (layers.length > 0) requireFromLayers(() => layers);
  // A preloaded module may have its own ideas of resolving and compiling.
  if (!isTailored) dependencies.install();
}

async function serve(code: FunctionCode): Promise<void> {
  adopt(code);
  const importModule = (url: string): Promise<unknown> => {
    if (!code.compiled) importFromLayers(code);
    return import(url);
  };
  const handler = await loadHandler(code, { dependOn, importModule });
  port.on('message', (invocation: Invocation) => {
    isIdle = false;
    callHandler(handler, code, invocation, hooks);
  });
  reportMemory();
  report({ type: 'ready' });
}

function onMessage(message: ToThread): void {
  if (message.type === 'prepare') {
    dependencies.prepare(message.cache);
  } else if (message.type === 'load ahead') {
    setEnvironment(message.environment);
    dependencies.loadAhead();
  } else {
    port.off('message', onMessage);
    reportThreadId();
    serve(message.code).catch((error: unknown) => crash(loadError(error)));
  }
}

poseAsMainThread();
forwardOutput('stdout');
forwardOutput('stderr');
installAwsLambdaGlobal();
observeRequire(onLoad);
observeImport(onLoad);
observePrograms((pid, child) => {
  send({ type: 'program', pid, isRunning: true });
  child.once('exit', () => send({ type: 'program', pid, isRunning: false }));
});
Reflect.set(process, Symbol.for('stagekit.report-memory'), reportMemory);
process.exit = (status) => crash(exitCallError(status));
process
  .on('uncaughtException', (error) => crash(describeError(error)))
  .on('unhandledRejection', (reason) => crash(runtimeError('Runtime.UnhandledPromiseRejection', reason)))
  .on('beforeExit', () => onDrained?.());
port.on('message', onMessage);
