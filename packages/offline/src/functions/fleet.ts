import { randomUUID } from 'node:crypto';
import { url as inspectorUrl } from 'node:inspector';
import { resolve } from 'node:path';
import type { FunctionDefinition, Serverless } from '@stagekit/core/internal';
import { deploymentOf } from '../events/deployment.js';
import { exceeds, LAMBDA_PAYLOAD_BYTES } from '../limits.js';
import type { Options } from '../options.js';
import type { Reporter } from '../reporter.js';
import { startInProcess } from '../runners/in-process/runner.js';
import { Threads } from '../runners/node/threads.js';
import { findPython, pythonRunner } from '../runners/python/runner.js';
import type { FunctionError, StartRunner } from '../runners/runner.js';
import { Artifacts } from './artifact.js';
import { describeFunction, type LocalFunction } from './describe.js';
import type { Outcome } from './instance.js';
import { Pool } from './pool.js';

export type FleetOptions = Partial<Options>;

const failure = (errorType: string, errorMessage: string): Outcome => ({
  error: { errorType, errorMessage, trace: [] },
});

/** The local Lambda service: it invokes any of a service's functions, by its key. */
export class Fleet {
  /** A pause at a breakpoint must not count as a timeout. */
  readonly hasTimeLimits: boolean;
  readonly #serverless: Serverless;
  readonly #definitions: Record<string, FunctionDefinition>;
  readonly #options: FleetOptions;
  readonly #reporter: Reporter;
  readonly #artifacts: Artifacts;
  readonly #described = new Map<string, LocalFunction>();
  readonly #pools = new Map<string, Pool>();
  readonly #threads = new Threads();
  readonly #sweeper = setInterval(() => this.#endIdleWorkers(), 1000).unref();
  #isStopped = false;

  constructor(
    serverless: Serverless,
    definitions: Record<string, FunctionDefinition>,
    options: FleetOptions,
    reporter: Reporter,
  ) {
    this.#serverless = serverless;
    this.#definitions = definitions;
    this.#options = options;
    this.#reporter = reporter;
    this.#artifacts = new Artifacts(serverless.serviceDir);
    this.hasTimeLimits = !options.noTimeout && inspectorUrl() === undefined;
  }

  /** The function as the service now has it: other plugins change environments until the first invocation. */
  describe(key: string): LocalFunction {
    const { serviceDir, service } = this.#serverless;
    return (
      this.#described.get(key) ??
      describeFunction(key, this.#definitions[key] ?? {}, {
        deployment: deploymentOf(this.#serverless),
        provider: service.provider,
        root: resolve(serviceDir, this.#options.location ?? '.'),
        shell: process.env,
        localEnvironment: this.#options.localEnvironment,
      })
    );
  }

  keyOf(name: string): string | undefined {
    return Object.entries(this.#definitions).find(([key, own]) => (own.name ?? this.describe(key).name) === name)?.[0];
  }

  /** Why a function cannot run here, if it cannot. */
  obstacleTo(key: string): string | undefined {
    const runner = this.#runnerFor(this.describe(key));
    return typeof runner === 'string' ? `Function "${key}" cannot run locally: ${runner}` : undefined;
  }

  /** Starts spare threads, if any function will need one. */
  warmUp(): void {
    const needsThread = (key: string): boolean => this.#runnerFor(this.describe(key)) === this.#startThread;
    if (Object.keys(this.#definitions).some(needsThread)) this.#threads.warmUp();
  }

  /** Never rejects: a failure is an outcome, and is logged here. */
  async invoke(
    key: string,
    event: string,
    clientContext?: unknown,
    requestId: string = randomUUID(),
  ): Promise<Outcome> {
    if (this.#isStopped) return failure('Runtime.Stopped', 'The server has stopped.');
    const pool = this.#pools.get(key) ?? this.#openPool(key);
    let outcome = pool
      ? await pool.invoke({ requestId, event, clientContext })
      : failure('Runtime.Unsupported', this.obstacleTo(key) ?? '');
    if (outcome.json !== undefined && exceeds(outcome.json, LAMBDA_PAYLOAD_BYTES)) {
      const message = `Response payload size exceeded maximum allowed payload size (${LAMBDA_PAYLOAD_BYTES} bytes).`;
      outcome = failure('Function.ResponseSizeTooLarge', message);
    }
    if (outcome.error) return { error: this.#logged(`Function "${key}" failed`, outcome.error) };
    if (this.#options.printOutput) this.#reporter.line(`${key} returned ${outcome.json}`);
    return outcome;
  }

  /** A value that stays the same until the function's code changes. */
  async versionOf(key: string): Promise<unknown> {
    return (this.#pools.get(key) ?? this.#openPool(key))?.version();
  }

  discardCode(): void {
    for (const pool of this.#pools.values()) pool.discardCode();
  }

  stop(): void {
    this.#isStopped = true;
    clearInterval(this.#sweeper);
    this.#threads.close();
    for (const pool of this.#pools.values()) pool.stop();
  }

  readonly #startThread: StartRunner = (code, report) => {
    setImmediate(() => this.#threads.warmUp());
    return this.#threads.start(code, report);
  };

  #runnerFor({ runtime }: LocalFunction): StartRunner | string {
    if (runtime.startsWith('nodejs')) return this.#options.useInProcess ? startInProcess : this.#startThread;
    if (runtime === 'image') return 'it is a container image, and only Node.js and Python handlers are supported.';
    if (!runtime.startsWith('python')) return `its runtime is ${runtime}, and only Node.js and Python are supported.`;
    const python = findPython();
    return python === undefined ? 'no python3 or python is on the PATH. Install Python.' : pythonRunner(python);
  }

  /** The zip that the function would be deployed from, unless `location` says where its code is. */
  #artifactOf(key: string): string | undefined {
    const { service, serviceDir } = this.#serverless;
    const own = this.#definitions[key]?.package;
    const isAlone = own?.individually ?? service.package.individually;
    const artifact = own?.artifact ?? (isAlone ? undefined : service.package.artifact);
    return artifact && this.#options.location === undefined ? resolve(serviceDir, artifact) : undefined;
  }

  #openPool(key: string): Pool | undefined {
    const target = this.describe(key);
    const startRunner = this.#runnerFor(target);
    if (typeof startRunner === 'string') return undefined;
    const zip = this.#artifactOf(key);
    const pool = new Pool({
      target,
      startRunner: zip === undefined ? startRunner : this.#artifacts.runnerFor(zip, startRunner),
      hasTimeLimit: this.hasTimeLimits,
      onOutput: (stream, chunk) => this.#reporter.output(stream, chunk),
      onStrayError: (error) => this.#logged(`Function "${key}" crashed between invocations`, error),
    });
    this.#described.set(key, target);
    this.#pools.set(key, pool);
    return pool;
  }

  #logged(heading: string, { details = [], ...error }: FunctionError): FunctionError {
    const trace = this.#options.hideStackTraces ? [] : error.trace;
    const summary = `${error.errorType}: ${error.errorMessage}`;
    const lines = this.#options.hideStackTraces ? [] : [...trace, ...details];
    this.#reporter.error([`${heading}: ${summary}`, ...lines.filter((line) => line && line !== summary)].join('\n'));
    return { ...error, trace };
  }

  #endIdleWorkers(): void {
    const seconds = this.#options.terminateIdleLambdaTime;
    for (const pool of this.#pools.values()) pool.endIdleWorkers((seconds ?? 60) * 1000, (seconds ?? 900) * 1000);
  }
}
