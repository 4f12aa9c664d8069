import { randomUUID } from 'node:crypto';
import { url as inspectorUrl } from 'node:inspector';
import { isDeepStrictEqual } from 'node:util';
import type { FunctionDefinition } from '@stagekit/core/internal';
import { schema } from '../config.js';
import { traceOf } from '../events/ids.js';
import { MEGABYTE } from '../limits.js';
import type { Reporter } from '../reporter.js';
import type { Runtime } from '../runners/runner.js';
import { RUNTIMES, type RuntimeRow } from '../runners/runtimes.js';
import { Artifacts } from './artifact.js';
import { deployedName, describeFunction, type DescribeSettings, type LocalFunction } from './describe.js';
import { logFailure, warnOfMemory } from './failure-log.js';
import { plainText } from './invocation-log.js';
import { LoadGate } from './load-gate.js';
import { failure, withRequestId, type Outcome, type StreamSink } from './outcome.js';
import { Pool } from './pool.js';
import { dueForRetirement } from './retirement.js';

export interface FleetSettings extends DescribeSettings {
  definitions: Record<string, FunctionDefinition>;
  /** Handlers that a bundler has not built, and that therefore run from their sources. */
  unbuiltHandlers?: ReadonlySet<string>;
}

export interface InvokeOptions {
  requestId?: string;
  /** The caller's X-Amzn-Trace-Id. */
  trace?: string;
  qualifier?: string;
  clientContext?: unknown;
  sink?: StreamSink;
  keepsLog?: boolean;
  /** At `reservedConcurrency`, wait for a turn as an asynchronous invocation does, rather than be throttled. */
  waits?: boolean;
}

/** The encrypted plugin sets it, to the reason, for a function whose secrets it cannot open. */
const UNAVAILABLE = 'STAGEKIT_UNAVAILABLE';
const SWEEP_MS = 250;
const DEFAULT_IDLE_MEGABYTES = schema.properties.maxIdleMemory.default;

/** The local Lambda service: it invokes any of a service's functions, by its key. */
export class Fleet {
  readonly #reporter: Reporter;
  readonly #artifacts: Artifacts;
  readonly #gate = new LoadGate();
  readonly #runtimes = new Map<RuntimeRow, Runtime>();
  readonly #open = new Map<string, { target: LocalFunction; pool: Pool }>();
  /** Pools of an earlier configuration, until their invocations have ended. */
  readonly #closing = new Set<Pool>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();
  #settings: FleetSettings;
  #isStopped = false;

  constructor(settings: FleetSettings, reporter: Reporter) {
    this.#settings = settings;
    this.#reporter = reporter;
    this.#artifacts = new Artifacts(settings.serverless.serviceDir);
  }

  /** A pause at a breakpoint must not count as a timeout. */
  get hasTimeLimits(): boolean {
    return !this.#settings.options.noTimeout && inspectorUrl() === undefined;
  }

  /** The function as the service now has it: other plugins change environments until the first invocation. */
  describe(key: string): LocalFunction {
    return this.#open.get(key)?.target ?? this.#describeAnew(key);
  }

  keyOf(name: string): string | undefined {
    const { serverless, definitions } = this.#settings;
    return Object.entries(definitions).find(([key, own]) => deployedName(serverless, key, own) === name)?.[0];
  }

  /** Why a function cannot run here, if it cannot. Each of its invocations then fails with this, and no other's. */
  obstacleTo(key: string): string | undefined {
    const { runtime } = this.describe(key);
    const supported = `only ${RUNTIMES.map(({ label }) => label).join(', ')} are supported.`;
    const subject = runtime === 'image' ? 'it is a container image' : `its runtime is ${runtime}`;
    const found = this.#runtimeOf(runtime);
    let reason = found ? (found.obstacle ?? this.lackOfSecrets(key)) : `${subject}, and ${supported}`;
    if (!Object.hasOwn(this.#settings.definitions, key)) reason = 'it is no longer in the service.';
    return reason && `Function "${key}" cannot run locally: ${reason}`;
  }

  /** Which of its secrets a function lacks, as a sentence. */
  lackOfSecrets(key: string): string | undefined {
    return this.describe(key).environment[UNAVAILABLE];
  }

  /** Why a function would fail if it were invoked now, where a build can yet mend that. */
  missingPartOf(key: string): string | undefined {
    const target = this.describe(key);
    return target.artifact === undefined ? this.#runtimeOf(target.runtime)?.missingPart?.(target) : undefined;
  }

  /** Gets each runtime ready for the first of its functions. */
  warmUp(): void {
    const targets = Object.keys(this.#settings.definitions).map((key) => this.describe(key));
    for (const { pattern } of RUNTIMES) {
      const first = targets.find(({ runtime }) => pattern.test(runtime));
      if (first) this.#runtimeOf(first.runtime)?.warmUp?.(first);
    }
  }

  /** Never rejects: a failure is an outcome, and is logged here. */
  async invoke(key: string, event: string, options: InvokeOptions = {}): Promise<Outcome> {
    if (this.#isStopped) return failure('Runtime.Stopped', 'The server has stopped.');
    const { cloud, options: settings } = this.#settings;
    const { requestId = randomUUID(), qualifier, clientContext, sink } = options;
    const pool = this.#poolOf(key);
    const target = this.describe(key);
    const { reservedConcurrency: reserved = Infinity } = target;
    if (pool && (reserved === 0 || (pool.unfinished >= reserved && !options.waits))) {
      this.#reporter.warning(`Function "${key}" is throttled: its reservedConcurrency is ${reserved}.`);
      return { ...failure('TooManyRequestsException', 'Rate Exceeded.'), isThrottled: true };
    }
    const arn = qualifier === undefined ? target.arn : `${target.arn}:${qualifier}`;
    const invocation = {
      requestId,
      event,
      arn,
      clientContext,
      deadline: 0,
      traceId: traceOf(requestId, options.trace),
    };
    const keepsLog = options.keepsLog === true || cloud?.record !== undefined;
    let outcome: Outcome = pool ? await pool.invoke({ invocation, sink, keepsLog }) : this.#failureToStart(key);
    if (outcome.error) {
      const error = logFailure(this.#reporter, `Function "${key}" failed`, outcome.error, target, settings);
      outcome = { log: outcome.log, error: withRequestId(error, requestId) };
    } else if (settings.printOutput) {
      this.#reporter.line(`${key} returned ${outcome.json}`);
    }
    const { json, error, log } = outcome;
    cloud?.record?.({ functionKey: key, requestId, event, json, error, logs: log ? plainText(log) : '' });
    return outcome;
  }

  /** An invocation that nobody waits for. With `--local`, it gets Lambda's retries and destinations. */
  invokeAsync(key: string, event: string, requestId: string = randomUUID(), source?: string): void {
    const { cloud } = this.#settings;
    if (cloud) cloud.invokeAsync(key, event, requestId, source);
    else void this.invoke(key, event, { requestId, waits: true });
  }

  /** A value that stays the same until the function's code changes. */
  async versionOf(key: string): Promise<unknown> {
    return this.#poolOf(key)?.version();
  }

  discardCode(): void {
    for (const { pool } of this.#open.values()) pool.discardCode();
  }

  /** Functions that the new settings leave as they were keep their workers. Running invocations end as they began. */
  reconfigure(settings: FleetSettings): void {
    const hadTimeLimits = this.hasTimeLimits;
    this.#settings = settings;
    for (const [key, { target, pool }] of this.#open) {
      const isSame = Object.hasOwn(settings.definitions, key) && isDeepStrictEqual(target, this.#describeAnew(key));
      if (isSame && hadTimeLimits === this.hasTimeLimits) continue;
      this.#open.delete(key);
      this.#closing.add(pool);
      pool.discardCode();
    }
  }

  stop(): void {
    this.#isStopped = true;
    clearInterval(this.#sweeper);
    for (const pool of this.#pools()) pool.stop();
    for (const runtime of this.#runtimes.values()) runtime.close?.();
  }

  #failureToStart(key: string): Outcome {
    const reason = this.lackOfSecrets(key);
    return reason ? failure('SecretsError', reason) : failure('Runtime.Unsupported', this.obstacleTo(key) ?? '');
  }

  #pools(): Pool[] {
    return [...Array.from(this.#open.values(), ({ pool }) => pool), ...this.#closing];
  }

  #describeAnew(key: string): LocalFunction {
    const { definitions, options, unbuiltHandlers } = this.#settings;
    const definition = definitions[key] ?? {};
    const location = unbuiltHandlers?.has(definition.handler ?? '') ? undefined : options.location;
    return describeFunction(key, definition, this.#settings, location);
  }

  #runtimeOf(name: string): Runtime | undefined {
    const row = RUNTIMES.find(({ pattern }) => pattern.test(name));
    if (row && !this.#runtimes.has(row)) {
      const { serverless, options } = this.#settings;
      this.#runtimes.set(row, row.create({ serviceDir: serverless.serviceDir, useInProcess: options.useInProcess }));
    }
    return row && this.#runtimes.get(row);
  }

  #poolOf(key: string): Pool | undefined {
    const open = this.#open.get(key);
    if (open || this.obstacleTo(key) !== undefined) return open?.pool;
    const target = this.describe(key);
    const { start } = this.#runtimeOf(target.runtime) as Runtime;
    const reporter = this.#reporter;
    const crashed = `Function "${key}" crashed between invocations`;
    const pool = new Pool(
      {
        target,
        startRunner: target.artifact === undefined ? start : this.#artifacts.runnerFor(target.artifact, start),
        hasTimeLimit: this.hasTimeLimits,
        onOutput: ({ stream, chunk }) => reporter.output(stream, chunk),
        onStrayError: (error) => logFailure(reporter, crashed, error, target, this.#settings.options),
        onOverMemory: warnOfMemory(reporter, key, target),
      },
      this.#gate,
    );
    this.#open.set(key, { target, pool });
    return pool;
  }

  #sweep(): void {
    const { terminateIdleLambdaTime: seconds, maxIdleMemory = DEFAULT_IDLE_MEGABYTES } = this.#settings.options;
    for (const pool of this.#closing) if (pool.unfinished === 0 && this.#closing.delete(pool)) pool.stop();
    const pools = this.#pools();
    const limits = {
      maxBytes: maxIdleMemory * MEGABYTE,
      maxMs: (seconds ?? 60) * 1000,
      lastMaxMs: (seconds ?? 900) * 1000,
    };
    const due = dueForRetirement(
      pools.map(({ idleWorkers }) => idleWorkers),
      limits,
      performance.now(),
    );
    for (const pool of pools) {
      pool.retire((worker) => due.has(worker));
      pool.measure();
    }
  }
}
