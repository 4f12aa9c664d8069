// The one interface behind which worker threads, the framework's own thread and child processes run handlers.
import type { Stamp } from '../watcher/stamp.js';

/** A handler's file, and the path to the function among its exports. */
export interface Entry {
  file: string;
  keys: string[];
}

/** What a runner needs to know of its function. Plain data, so that it can cross to a thread or process. */
export interface FunctionCode {
  name: string;
  arn: string;
  handler: string;
  /** `image` for a function that is a container. */
  runtime: string;
  /** The folder that `handler` starts from. */
  root: string;
  /** The folders of the service's own layers. The last layer comes first, as its files win on Lambda. */
  layers: string[];
  memorySize: number;
  environment: Record<string, string>;
  /** A module that a Node.js runner requires before the handler. */
  preload?: string;
  /** What to load in place of the file that `handler` names, which has been compiled. */
  compiled?: Entry;
}

export interface Invocation {
  requestId: string;
  /** The event as JSON. */
  event: string;
  /** In milliseconds since 1970. */
  deadline: number;
  /** With the qualifier that the caller gave. */
  arn: string;
  traceId: string;
  clientContext?: unknown;
}

export interface FunctionError {
  errorType: string;
  errorMessage: string;
  trace: string[];
  /** Lines for the log alone, such as the error's causes, which Lambda's answer does not have. */
  details?: string[];
  /** Lambda's answer, from a runtime that does not word it as Node.js does. */
  payload?: string;
}

export interface Output {
  stream: 'stdout' | 'stderr';
  chunk: string | Uint8Array;
  /** Set for a call of `console`, before which Lambda's log puts the time, the request id and this. */
  level?: string;
}

export type Report =
  | { type: 'files'; stamps: Stamp[] }
  | ({ type: 'output' } & Output)
  | { type: 'memory'; bytes: number }
  | { type: 'ready' }
  /** A streamed response is `stream`, any number of `chunk`, and `end`. A `result` without text follows it. */
  | { type: 'stream'; contentType: string }
  | { type: 'chunk'; bytes: Uint8Array }
  | { type: 'end' }
  | { type: 'result'; json: string }
  | { type: 'error'; error: FunctionError }
  /** The runner is of no further use. With `wasIdle`, it had not begun any invocation that it was sent. */
  | { type: 'crash'; error: FunctionError; wasIdle?: boolean };

export interface Runner {
  /** Only after `ready`, and one at a time. It is answered by `result`, `error` or `crash`. */
  invoke(invocation: Invocation): void;
  /** Lines that tell what a handler that has run out of time is doing. `signal` ends the inquiry, answered or not. */
  currentStack?(signal: AbortSignal): Promise<string[]>;
  /** Asks for a `memory` report while the handler is busy. */
  measure?(): void;
  /** Ends it, with the programs that it started. May be called more than once. */
  stop(): void;
}

/** Starts loading the handler. It reports nothing before it returns, and every file before the answer that used it. */
export type StartRunner = (code: FunctionCode, report: (report: Report) => void) => Runner;

/** What runs the functions of one language. */
export interface Runtime {
  start: StartRunner;
  /** Why it can run nothing on this machine, if so. */
  obstacle?: string;
  /** What a function lacks that its user has to build, if anything. */
  missingPart?(code: FunctionCode): string | undefined;
  /** Prepares for the first invocation of a function like this one. */
  warmUp?(code: FunctionCode): void;
  close?(): void;
}

export interface RuntimeSettings {
  serviceDir: string;
  useInProcess?: boolean;
}

/** A runner that has to wait for something before it can start. */
export function startLater(prepare: Promise<() => Runner>, onFailure: (error: unknown) => void): Runner {
  let runner: Runner | undefined;
  let isStopped = false;
  prepare.then((start) => (runner = isStopped ? undefined : start())).catch(onFailure);
  return {
    invoke: (invocation) => runner?.invoke(invocation),
    currentStack: async (signal) => (await runner?.currentStack?.(signal)) ?? [],
    measure: () => runner?.measure?.(),
    stop() {
      isStopped = true;
      runner?.stop();
    },
  };
}
