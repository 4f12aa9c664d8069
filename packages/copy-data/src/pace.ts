// Waiting: for a throttled table, and for `--rate`.
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, nameOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { backOff, httpStatusOf } from '@stagekit/core/internal/aws';

export interface Clock {
  now(): number;
  sleep(milliseconds: number, signal: AbortSignal): Promise<void>;
}

export const realClock: Clock = {
  now: () => performance.now(),
  sleep: (milliseconds, signal) => sleep(milliseconds, undefined, { signal }),
};

const THROTTLED = /^(ProvisionedThroughputExceededException|ThrottlingException|RequestLimitExceeded)$/;
const PASSING = /^(TimeoutError|ReplicatedWriteConflictException|ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN)$/;
/** For a passing fault, the SDK's own attempts included. */
const MOST_ATTEMPTS = 10;
/** About five minutes of waiting, in which auto scaling has time to act. */
const PATIENCE = { firstMs: 50, longestMs: 10_000, totalMs: 380_000, jitter: true };

/** A local DynamoDB or a proxy refuses connections while it starts again. */
const REFUSAL_PATIENCE_MS = 30_000;

const isPassing = (error: unknown): boolean =>
  (httpStatusOf(error) ?? 0) >= 500 || [nameOf(error), codeOf(error)].some((word) => PASSING.test(word ?? ''));

/** The waits of one request, which grow until it gets somewhere. */
export class Backoff {
  #pauses = backOff(PATIENCE);

  constructor(
    private readonly subject: string,
    private readonly clock: Clock,
    private readonly signal: AbortSignal,
  ) {}

  reset(): void {
    this.#pauses = backOff(PATIENCE);
  }

  async wait(cause?: unknown): Promise<void> {
    const pause = this.#pauses.next();
    if (pause.done) {
      const message = `The ${this.subject} has been throttled for minutes. Raise its capacity, or lower --rate.`;
      throw new StagekitError('TABLE_THROTTLED', message, { cause });
    }
    await this.clock.sleep(pause.value, this.signal);
  }

  /** The SDK retries too, but gives up within seconds, and at once when throttling has spent its retry quota. */
  async retry<Result>(call: () => Promise<Result>): Promise<Result> {
    const startedAt = this.clock.now();
    for (let attempts = 0; ;) {
      this.signal.throwIfAborted();
      try {
        return await call();
      } catch (error) {
        const { cause } = error as Error;
        if (codeOf(cause) === 'ECONNREFUSED') {
          if (this.clock.now() - startedAt >= REFUSAL_PATIENCE_MS) throw error;
        } else if (!THROTTLED.test(nameOf(cause) ?? '')) {
          attempts += Number(valueAt(cause, '$metadata', 'attempts') ?? 1);
          if (!isPassing(cause) || attempts >= MOST_ATTEMPTS) throw error;
        }
        await this.wait(error);
      }
    }
  }
}

/** Returns a function that holds its callers back, so that together they pass at most `rate` items a second. */
export function pacer(
  rate: number,
  clock: Clock,
  signal: AbortSignal,
): (items: number, since: number) => Promise<void> {
  let paidUntil = -Infinity;
  // `since` is when the items were asked for, so that the time of the call counts as waited.
  return async (items, since) => {
    paidUntil = Math.max(paidUntil, since) + (items * 1000) / rate;
    if (paidUntil > clock.now()) await clock.sleep(paidUntil - clock.now(), signal);
  };
}

/** For the single calls before a copy, which get the same patience. */
export const patiently = <Result>(subject: string, call: () => Promise<Result>): Promise<Result> =>
  new Backoff(subject, realClock, new AbortController().signal).retry(call);
