import { setTimeout as sleep } from 'node:timers/promises';
import { FATAL_MEMORY_FACTOR, MEGABYTE } from '../limits.js';
import { isMissingModule, OUT_OF_MEMORY } from '../runners/node/errors.js';
import { withSyntaxErrorPlace } from '../runners/node/syntax-error.js';
import type { FunctionError, Invocation, Output, Report, Runner, StartRunner } from '../runners/runner.js';
import type { Stamp } from '../watcher/stamp.js';
import type { LocalFunction } from './describe.js';
import type { Printed } from './invocation-log.js';
import { resultOutcome, StreamedResult, type Outcome, type StreamSink } from './outcome.js';

export interface Request {
  /** Its deadline is set when a worker takes it. */
  invocation: Invocation;
  sink?: StreamSink;
  /** Whether the outcome is to have the invocation's log. */
  keepsLog?: boolean;
}

export interface WorkerSettings {
  target: LocalFunction;
  startRunner: StartRunner;
  hasTimeLimit: boolean;
  onOutput: (output: Output) => void;
  /** For a failure between invocations, which no caller hears of. */
  onStrayError: (error: FunctionError) => void;
  /** The worker holds more than the function's `memorySize`. */
  onOverMemory: (bytes: number) => void;
}

interface InstanceEvents {
  onFiles: (stamps: Stamp[]) => void;
  /** Called once, with the failure if loading failed. */
  onLoaded: (failure?: Outcome) => void;
}

interface Running {
  request: Request;
  finish: (outcome?: Outcome) => void;
  startedAt: number;
  stream?: StreamedResult;
}

/** Lambda gives loading ten seconds of its own. */
const LOAD_MS = 10_000;
const NO_LIMIT_MS = 2 ** 31 - 1;
/** A handler that is stuck in a system call cannot say where it is. */
const INQUIRY_MS = 1000;
/** Of a handler that prints without end, only this much is kept for its caller. */
const MAX_KEPT_OUTPUT = 16 * MEGABYTE;

/** One execution environment: a runner, with the limits of time and memory on its loading and its invocations. */
export class Instance {
  readonly createdAt = performance.now();
  isAlive = true;
  idleSince = 0;
  memoryBytes = 0;
  /** Undefined while it loads. */
  loadMs?: number;
  readonly #settings: WorkerSettings;
  readonly #events: InstanceEvents;
  readonly #runner: Runner;
  readonly #paths: string[] = [];
  #printed: Printed[] = [];
  #printedSize = 0;
  #hasServed = false;
  #timer?: NodeJS.Timeout;
  #current?: Running;

  constructor(settings: WorkerSettings, events: InstanceEvents) {
    this.#settings = settings;
    this.#events = events;
    this.#runner = settings.startRunner(settings.target, (report) => this.#receive(report));
    this.#limitTo(Math.max(LOAD_MS, settings.target.timeoutMs));
  }

  /** `finish` gets no outcome if the runner had died before it began, so that another one can take the request. */
  run(request: Request, finish: Running['finish']): void {
    const { timeoutMs } = this.#settings.target;
    this.#current = { request, finish, startedAt: performance.now() };
    this.#limitTo(timeoutMs);
    request.invocation.deadline = Date.now() + timeoutMs;
    this.#runner.invoke(request.invocation);
  }

  measure(): void {
    this.#runner.measure?.();
  }

  stop(): void {
    this.#runner.stop();
    this.isAlive = false;
    clearTimeout(this.#timer);
  }

  #limitTo(limitMs: number): void {
    clearTimeout(this.#timer);
    // Even without a limit there is a timer, as nothing else keeps the process alive for the answer.
    this.#timer = setTimeout(() => void this.#expire(limitMs), this.#settings.hasTimeLimit ? limitMs : NO_LIMIT_MS);
  }

  async #expire(limitMs: number): Promise<void> {
    this.isAlive = false;
    const inquiry = new AbortController();
    const { signal } = inquiry;
    const answers = [this.#runner.currentStack?.(signal) ?? Promise.resolve([]), sleep(INQUIRY_MS, [], { signal })];
    const trace = await Promise.race(answers).catch(() => []);
    inquiry.abort();
    this.stop();
    const errorMessage = `Task timed out after ${(limitMs / 1000).toFixed(2)} seconds`;
    this.#finish({ error: { errorType: 'Sandbox.Timedout', errorMessage, trace } });
  }

  /** Ends the loading or the invocation, whichever is under way. */
  #finish(outcome?: Outcome): void {
    const current = this.#current;
    const now = performance.now();
    clearTimeout(this.#timer);
    this.#current = undefined;
    if (outcome && (!current || current.request.keepsLog)) {
      const durationMs = now - (current?.startedAt ?? this.createdAt);
      const initMs = this.#hasServed ? undefined : this.loadMs;
      outcome.log = { printed: this.#printed, durationMs, initMs, memoryBytes: this.memoryBytes };
    }
    if (this.loadMs === undefined) {
      this.loadMs = now - this.createdAt;
      this.#events.onLoaded(outcome);
      return;
    }
    this.#hasServed = true;
    this.#printed = [];
    this.#printedSize = 0;
    current?.finish(outcome);
  }

  #print(output: Output): void {
    this.#settings.onOutput(output);
    // What loading prints belongs to the first invocation.
    const isKept = this.#current ? this.#current.request.keepsLog : !this.#hasServed;
    if (!isKept) return;
    this.#printed.push({ ...output, time: Date.now() });
    this.#printedSize += output.chunk.length;
    if (this.#printedSize < MAX_KEPT_OUTPUT) return;
    this.#printed = this.#printed.slice(Math.ceil(this.#printed.length / 2));
    this.#printedSize = this.#printed.reduce((size, { chunk }) => size + chunk.length, 0);
  }

  #noteMemory(bytes: number): void {
    const allowed = this.#settings.target.memorySize * MEGABYTE;
    this.memoryBytes = bytes;
    if (bytes > allowed * FATAL_MEMORY_FACTOR) this.#crash(OUT_OF_MEMORY);
    else if (bytes > allowed) this.#settings.onOverMemory(bytes);
  }

  #receive(report: Report): void {
    if (report.type === 'output') this.#print(report);
    if (!this.isAlive) return;
    const current = this.#current;
    switch (report.type) {
      case 'result':
        this.#finish(current?.stream?.outcome() ?? resultOutcome(report.json));
        break;
      case 'stream':
        if (current) current.stream = new StreamedResult(report.contentType, current.request.sink);
        break;
      case 'chunk':
        current?.stream?.write(report.bytes);
        break;
      case 'end':
        current?.stream?.end();
        break;
      case 'files':
        for (const { path } of report.stamps) this.#paths.push(path);
        this.#events.onFiles(report.stamps);
        break;
      case 'memory':
        this.#noteMemory(report.bytes);
        break;
      case 'ready':
        this.#finish();
        break;
      case 'error':
        // Node.js remembers a failed import, and would repeat the failure after the file has come.
        if (isMissingModule(report.error)) this.stop();
        this.#finish({ error: withSyntaxErrorPlace(report.error, this.#paths) });
        break;
      case 'crash':
        this.#crash(withSyntaxErrorPlace(report.error, this.#paths), report.wasIdle);
    }
  }

  #crash(error: FunctionError, wasIdle = false): void {
    this.stop();
    const isStray = this.loadMs !== undefined && (!this.#current || (wasIdle && this.#hasServed));
    if (isStray) this.#settings.onStrayError(error);
    this.#finish(isStray ? undefined : { error });
  }
}
