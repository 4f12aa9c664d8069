import { join } from 'node:path';
import { Worker, type WorkerOptions } from 'node:worker_threads';
import { messageOf } from '@stagekit/core/internal';
import type { Report, StartRunner } from '../runner.js';
import { describeError, exitError } from './errors.js';
import { whereaboutsOf } from './whereabouts.js';

/** With two, a reload finds a started thread even right after another reload. */
const SPARES = 2;

interface Thread {
  worker: Worker;
  /** What a debugger calls it. */
  name: string;
}

/** The options that decide how modules load. A thread takes them only as it starts. */
const LOADING_OPTION = /(^|\s)(-r|-C|--require|--import|--loader|--conditions|--(no-)?experimental-[\w-]+)([\s=]|$)/;

let threadsStarted = 0;

/** Runs Node.js handlers in worker threads, and keeps started ones in reserve. A thread serves one function. */
export class Threads {
  #spares: Thread[] = [];
  #isClosed = false;

  readonly start: StartRunner = (code, report) => {
    const { worker, name } = this.#tailored(code.environment, report) ?? this.#spares.shift() ?? this.#create();
    worker
      .on('message', (message: Report) => report(message))
      .on('error', (error) => report({ type: 'crash', error: describeError(error) }))
      .on('exit', (status) => report({ type: 'crash', error: exitError(status) }))
      .postMessage(code);
    worker.unref();
    return {
      invoke: (invocation) => worker.postMessage(invocation),
      whereabouts: (signal) => whereaboutsOf(name, signal),
      stop: () => void worker.terminate(),
    };
  };

  warmUp(): void {
    while (!this.#isClosed && this.#spares.length < SPARES) this.#spares.push(this.#create());
  }

  close(): void {
    this.#isClosed = true;
    for (const { worker } of this.#spares.splice(0)) void worker.terminate();
  }

  /** A thread that starts in the function's environment, for a function that a spare one cannot serve. */
  #tailored(environment: Record<string, string>, report: (report: Report) => void): Thread | undefined {
    const { NODE_OPTIONS: own = '', NODE_PATH } = environment;
    const shell = process.env.NODE_OPTIONS ?? '';
    const added = own !== shell && LOADING_OPTION.test(own) ? own : '';
    if (added === '' && (NODE_PATH === undefined || NODE_PATH === process.env.NODE_PATH)) return undefined;
    try {
      const env = { ...environment, NODE_OPTIONS: `${shell} ${added}` };
      return this.#create({ env, workerData: { isTailored: true } });
    } catch (error) {
      const chunk = `The function's NODE_OPTIONS and NODE_PATH are not applied: ${messageOf(error)}\n`;
      queueMicrotask(() => report({ type: 'output', stream: 'stderr', chunk }));
      return undefined;
    }
  }

  #create(options?: WorkerOptions): Thread {
    const name = `Lambda ${++threadsStarted}`;
    const worker = new Worker(join(__dirname, 'worker.js'), { ...options, name });
    const forget = (): void => void (this.#spares = this.#spares.filter((spare) => spare.worker !== worker));
    worker.on('error', forget).on('exit', forget).unref();
    return { worker, name };
  }
}
