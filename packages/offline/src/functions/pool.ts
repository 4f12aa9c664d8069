import { setImmediate as nextTurn } from 'node:timers/promises';
import { LoadedFiles } from '../watcher/loaded-files.js';
import { GROWTH_INTERVAL_MS, workersToAdd } from './growth.js';
import { Instance, type Request, type WorkerSettings } from './instance.js';
import type { LoadGate } from './load-gate.js';
import type { Outcome } from './outcome.js';

interface Job {
  request: Request;
  since: number;
  resolve: (outcome: Outcome) => void;
}

/** The workers that run one version of the code. */
class Generation {
  readonly version = {};
  readonly files = new LoadedFiles();
  /** The last one was used last. */
  idle: Instance[] = [];
  busy = 0;
  loading = 0;
}

/** The workers of one function. A request goes to the first that is free, once that one's files were checked. */
export class Pool {
  /** Invocations that have come and not yet ended. */
  unfinished = 0;
  readonly #settings: WorkerSettings;
  readonly #gate: LoadGate;
  /** Those that are loading or running, of any generation. */
  readonly #active = new Set<Instance>();
  /** Each gives up the place at the gate of a load that is under way. */
  readonly #gatePlaces = new Set<() => void>();
  #waiting: Job[] = [];
  #arrived: Job[] = [];
  #code = new Generation();
  #growthTimer?: NodeJS.Timeout;
  #finished = 0;
  #loadMs = 0;
  #isStopped = false;

  constructor(settings: WorkerSettings, gate: LoadGate) {
    this.#settings = settings;
    this.#gate = gate;
  }

  get idleWorkers(): readonly Instance[] {
    return this.#code.idle;
  }

  invoke(request: Request): Promise<Outcome> {
    this.unfinished += 1;
    return new Promise((resolve) => {
      // One check serves all the requests that came in the same turn of the event loop.
      if (this.#arrived.push({ request, since: performance.now(), resolve }) === 1) setImmediate(this.#takeArrivals);
    });
  }

  /** A value that stays the same for as long as the loaded code is in use. */
  async version(): Promise<object> {
    if (this.#code.files.isWatching) await nextTurn().then(() => nextTurn());
    if (this.#code.files.changed()) this.discardCode();
    return this.#code.version;
  }

  /** Idle workers end now, and busy ones after their invocation. */
  discardCode(): void {
    const old = this.#code;
    this.#code = new Generation();
    old.files.close();
    for (const instance of old.idle) instance.stop();
  }

  /** Ends the idle workers that `isDue` picks. */
  retire(isDue: (instance: Instance) => boolean): void {
    const code = this.#code;
    if (code.idle.length === 0) return;
    for (const instance of code.idle.filter(isDue)) instance.stop();
    code.idle = code.idle.filter(({ isAlive }) => isAlive);
    if (code.idle.length + code.busy + code.loading === 0) this.discardCode();
  }

  measure(): void {
    for (const instance of this.#active) instance.measure();
  }

  stop(): void {
    this.#isStopped = true;
    this.#waiting = [];
    this.#arrived = [];
    this.discardCode();
    for (const instance of this.#active) instance.stop();
    for (const leaveGate of this.#gatePlaces) leaveGate();
  }

  readonly #takeArrivals = (): void => {
    const jobs = this.#arrived;
    this.#arrived = [];
    // One more turn delivers each watcher event that the system had queued when these requests came.
    if (this.#code.files.isWatching) setImmediate(() => this.#admit(jobs));
    else this.#admit(jobs);
  };

  #admit(jobs: Job[]): void {
    if (this.#isStopped) return;
    if (this.#code.files.changed()) this.discardCode();
    for (const job of jobs) this.#waiting.push(job);
    this.#dispatch();
  }

  get #hasRoom(): boolean {
    return this.#active.size < (this.#settings.target.reservedConcurrency ?? Infinity);
  }

  readonly #dispatch = (): void => {
    if (this.#waiting.length === 0) return;
    if (this.#code.files.hasUnchecked && this.#code.files.changed()) this.discardCode();
    const code = this.#code;
    while (this.#waiting.length > 0 && code.idle.length > 0 && this.#hasRoom) {
      const instance = code.idle.pop() as Instance;
      if (instance.isAlive) this.#runNext(instance, code);
    }
    if (this.#waiting.length === 0) return;
    if (code.busy + code.loading === 0) this.#load(this.#dispatch);
    if (!this.#growthTimer) {
      this.#finished = 0;
      // Answers that came while this thread was held up are read before the decision.
      this.#growthTimer = setTimeout(() => setImmediate(this.#grow), GROWTH_INTERVAL_MS);
    }
  };

  readonly #grow = (): void => {
    const now = performance.now();
    const { busy, loading } = this.#code;
    const wanted = workersToAdd({
      busy,
      loading,
      waiting: this.#waiting.length,
      longestWaitMs: now - (this.#waiting[0]?.since ?? now),
      finished: this.#finished,
      loadMs: this.#loadMs,
    });
    // The gate lets a load that waits give up its place, but more loads of the same code would only wait too.
    for (let count = Math.min(wanted, this.#gate.width - loading); count > 0; count -= 1) this.#load();
    this.#growthTimer = undefined;
    this.#dispatch();
  };

  #load(onRoom?: () => void): void {
    const leaveGate = this.#hasRoom ? this.#gate.enter(onRoom) : undefined;
    if (!leaveGate) return;
    const code = this.#code;
    const instance: Instance = new Instance(this.#settings, {
      onFiles: (stamps) => code === this.#code && code.files.add(stamps),
      onLoaded: (failure) => {
        leaveGate();
        this.#gatePlaces.delete(leaveGate);
        code.loading -= 1;
        this.#active.delete(instance);
        if (failure) this.#failLoad(instance, failure);
        else this.#takeLoaded(instance, code);
        this.#dispatch();
      },
    });
    this.#gatePlaces.add(leaveGate);
    code.loading += 1;
    this.#active.add(instance);
  }

  /** Code that was read after a request came is new enough for that request, whatever has been saved since. */
  #isOwedTo(instance: Instance, job: Job | undefined): job is Job {
    return job !== undefined && job.since <= instance.createdAt;
  }

  #takeLoaded(instance: Instance, code: Generation): void {
    this.#loadMs = instance.loadMs ?? 0;
    if (this.#isOwedTo(instance, this.#waiting[0])) this.#runNext(instance, code);
    else this.#release(instance, code);
  }

  /** A failed load costs one request, as on Lambda. One that timed out would make each of the others wait as long. */
  #failLoad(instance: Instance, failure: Outcome): void {
    const isHopeless = failure.error?.errorType === 'Sandbox.Timedout' && this.#code.busy === 0;
    const owed = this.#waiting.filter((job) => this.#isOwedTo(instance, job)).length;
    const failed = this.#waiting.splice(0, isHopeless ? owed : Math.min(owed, 1));
    for (const job of failed) this.#end(job, failure);
    if (failed.length + this.#waiting.length === 0 && failure.error) this.#settings.onStrayError(failure.error);
  }

  #runNext(instance: Instance, code: Generation): void {
    const job = this.#waiting.shift() as Job;
    code.busy += 1;
    this.#active.add(instance);
    instance.run(job.request, (outcome) => {
      code.busy -= 1;
      this.#active.delete(instance);
      this.#finished += 1;
      this.#release(instance, code);
      if (outcome) this.#end(job, outcome);
      else this.#waiting.unshift(job);
      this.#dispatch();
    });
  }

  #release(instance: Instance, code: Generation): void {
    instance.idleSince = performance.now();
    if (code === this.#code && instance.isAlive) code.idle.push(instance);
    else instance.stop();
  }

  #end(job: Job, outcome: Outcome): void {
    this.unfinished -= 1;
    job.resolve(outcome);
  }
}
