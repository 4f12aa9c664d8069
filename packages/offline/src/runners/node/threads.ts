import { join } from 'node:path';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { codeOf, messageOf } from '@stagekit/core/internal';
import { FATAL_MEMORY_FACTOR, MEGABYTE } from '../../limits.js';
import { holds } from '../../watcher/stamp.js';
import type { FunctionCode, Report, StartRunner } from '../runner.js';
import type { DependencyCache } from './dependency-cache.js';
import { describeError, exitError, OUT_OF_MEMORY } from './errors.js';
import { askForMemory, currentStackOf } from './inspect-thread.js';
import { StartedPrograms } from './started-programs.js';
import type { FromThread, ToThread } from './worker.js';

/** With two, a reload finds a started thread even right after another reload. */
const SPARES = 2;
/** A thread's heap limit is set as it starts, so functions of another `memorySize` need spares of their own. */
const MOST_SPARES = 4;
const MOST_CACHES = 8;
/** Asking a busy thread for its memory is slow, so it is done only when the process has grown by this much. */
const SUSPECT_GROWTH = 64 * MEGABYTE;

/** The options that decide how modules load. A thread takes them only as it starts. */
const LOADING_OPTION = /(^|\s)(-r|-C|--require|--import|--loader|--conditions|--(no-)?experimental-[\w-]+)([\s=]|$)/;

interface Thread {
  worker: Worker;
  /** What a debugger calls it. */
  name: string;
  memorySize: number;
  /** What it has been prepared with, the latest last. */
  caches: DependencyCache[];
  /** The function whose packages it has loaded ahead. */
  expects?: string;
}

let threadsStarted = 0;

const tell = ({ worker }: Thread, message: ToThread): void => worker.postMessage(message);
const cacheKeyOf = ({ root, handler, environment }: FunctionCode): string =>
  JSON.stringify([root, handler, environment.NODE_PATH]);

/** Runs Node.js handlers in worker threads, and keeps started ones in reserve. A thread serves one function. */
export class Threads {
  /** By handler, with the latest last. */
  readonly #caches = new Map<string, DependencyCache>();
  #spares: Thread[] = [];
  #isClosed = false;

  readonly start: StartRunner = (code, report) => {
    this.#dropOutdated(code);
    const tailored = this.#tailored(code, report);
    const thread = tailored ?? this.#takeSpare(code.memorySize) ?? this.#create(code.memorySize);
    const { worker, name } = thread;
    const programs = new StartedPrograms();
    let hasAnswered = false;
    let measuredAt = process.memoryUsage.rss();

    const receive = (message: FromThread): void => {
      if (message.type === 'program' || message.type === 'thread') programs.note(message);
      else if (message.type === 'dependencies') this.#remember(code, message.cache);
      else report(message);
      if (hasAnswered || !['result', 'error', 'crash'].includes(message.type)) return;
      hasAnswered = true;
      // Only now, since a thread that starts takes a core from the one that is loading.
      setImmediate(() => this.warmUp(code));
    };
    const onError = (error: unknown): void =>
      report({
        type: 'crash',
        error: codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? OUT_OF_MEMORY : describeError(error),
      });
    worker
      .on('message', receive)
      .on('error', onError)
      .on('exit', (status) => report({ type: 'crash', error: exitError(status) }))
      .unref();
    if (!tailored) this.#prepare(thread, code);
    tell(thread, { type: 'load', code });

    return {
      invoke: (invocation) => worker.postMessage(invocation),
      currentStack: (signal) => currentStackOf(name, signal),
      measure() {
        const size = process.memoryUsage.rss();
        const hasGrown = size - measuredAt > SUSPECT_GROWTH;
        if (hasGrown || size < measuredAt) measuredAt = size;
        if (hasGrown) askForMemory(name);
      },
      stop: () => programs.end(() => void worker.terminate()),
    };
  };

  /** Starts spare threads that suit this function, and has them compile the dependencies that it last loaded. */
  warmUp(code: FunctionCode): void {
    if (this.#isClosed) return;
    const suited = this.#spares.filter(({ memorySize }) => memorySize === code.memorySize);
    while (suited.length < SPARES) {
      const spare = this.#create(code.memorySize);
      suited.push(spare);
      this.#spares.push(spare);
    }
    for (const spare of suited) this.#prepare(spare, code);
    // The function that has loaded last is the one most likely to be edited, and it will get this spare.
    const [next] = suited;
    if (next && next.expects !== code.name && this.#caches.get(cacheKeyOf(code))?.harmless.length) {
      next.expects = code.name;
      tell(next, { type: 'load ahead', environment: code.environment });
    }
    while (this.#spares.length > MOST_SPARES) void this.#spares.shift()?.worker.terminate();
  }

  close(): void {
    this.#isClosed = true;
    for (const { worker } of this.#spares.splice(0)) void worker.terminate();
  }

  /** After an install. A thread that was prepared with the old packages cannot forget what Node.js has learnt of them. */
  #dropOutdated(code: FunctionCode): void {
    const key = cacheKeyOf(code);
    const inUse = new Set([this.#caches.get(key), ...this.#spares.flatMap(({ caches }) => caches)]);
    for (const cache of inUse) {
      if (!cache || cache.stamps.every(holds)) continue;
      for (const [name, known] of this.#caches) if (known === cache) this.#caches.delete(name);
      for (const { worker, caches } of this.#spares) if (caches.includes(cache)) void worker.terminate();
      this.#spares = this.#spares.filter(({ caches }) => !caches.includes(cache));
    }
  }

  #takeSpare(memorySize: number): Thread | undefined {
    const at = this.#spares.findIndex((spare) => spare.memorySize === memorySize);
    return at < 0 ? undefined : this.#spares.splice(at, 1)[0];
  }

  #prepare(thread: Thread, code: FunctionCode): void {
    const cache = this.#caches.get(cacheKeyOf(code));
    if (!cache || cache === thread.caches.at(-1)) return;
    thread.caches.push(cache);
    thread.expects = undefined;
    tell(thread, { type: 'prepare', cache });
  }

  #remember(code: FunctionCode, cache: DependencyCache): void {
    const key = cacheKeyOf(code);
    this.#caches.delete(key);
    this.#caches.set(key, cache);
    for (const old of [...this.#caches.keys()].slice(0, -MOST_CACHES)) this.#caches.delete(old);
    this.warmUp(code);
  }

  /** A thread that starts in the function's environment, for a function that a spare one cannot serve. */
  #tailored({ environment, memorySize }: FunctionCode, report: (report: Report) => void): Thread | undefined {
    const own = environment.NODE_OPTIONS ?? '';
    const shell = process.env.NODE_OPTIONS ?? '';
    if (own === shell || !LOADING_OPTION.test(own)) return undefined;
    try {
      const env = { ...environment, NODE_OPTIONS: `${shell} ${own}` };
      return this.#create(memorySize, { env, workerData: { isTailored: true } });
    } catch (error) {
      const chunk = `The function's NODE_OPTIONS are not applied: ${messageOf(error)}\n`;
      queueMicrotask(() => report({ type: 'output', stream: 'stderr', chunk }));
      return undefined;
    }
  }

  #create(memorySize: number, options?: WorkerOptions): Thread {
    const name = `Lambda ${++threadsStarted}`;
    const resourceLimits = { maxOldGenerationSizeMb: memorySize * FATAL_MEMORY_FACTOR };
    const worker = new Worker(join(__dirname, 'worker.js'), { ...options, name, resourceLimits });
    const forget = (): void => void (this.#spares = this.#spares.filter((spare) => spare.worker !== worker));
    worker.on('error', forget).on('exit', forget).unref();
    return { worker, name, memorySize, caches: [] };
  }
}
