// Waiting ever longer: for what AWS has not finished, and for refusals that the SDK does not retry.
import { setTimeout as sleep } from 'node:timers/promises';

export interface Patience {
  /** No further pause begins once the pauses so far add up to this. */
  totalMs: number;
  firstMs?: number;
  longestMs?: number;
  /** Shortens each pause by up to a half, so that callers that were refused together come back apart. */
  jitter?: boolean;
  signal?: AbortSignal;
}

/** The pauses in milliseconds, each twice as long as the last. */
export function* backOff({ totalMs, firstMs = 100, longestMs = 5000, jitter = false }: Patience): Generator<number> {
  let pause = firstMs;
  for (let waited = 0; waited < totalMs; pause = Math.min(pause * 2, longestMs)) {
    waited += pause;
    yield jitter ? (pause * (1 + Math.random())) / 2 : pause;
  }
}

/** Repeats a call for as long as it fails for a reason that may pass, and then throws that failure. */
export async function retry<Result>(
  call: () => Promise<Result>,
  mayPass: (error: unknown) => boolean,
  patience: Patience,
): Promise<Result> {
  const { signal } = patience;
  for (const pause of backOff(patience)) {
    signal?.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      if (!mayPass(error)) throw error;
    }
    await sleep(pause, undefined, { signal });
  }
  return call();
}

/** Asks, ever less often, until there is an answer. Gives undefined when patience ends first. */
export async function poll<Result>(
  ask: () => Promise<Result | undefined>,
  patience: Patience,
): Promise<Result | undefined> {
  for (const pause of backOff(patience)) {
    const answer = await ask();
    if (answer !== undefined) return answer;
    await sleep(pause, undefined, { signal: patience.signal });
  }
  return ask();
}
