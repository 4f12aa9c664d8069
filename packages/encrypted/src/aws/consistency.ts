import { setTimeout as sleep } from 'node:timers/promises';
import { nameOf } from '@stagekit/core/internal';

const PAUSES_MS = [100, 200, 400, 800, 1600, 3200, 6400, 12_800];

/** Repeats a call on a key or alias that is known to exist: for a moment, KMS may not find a new one. */
export async function onceVisible<Result>(call: () => Promise<Result>): Promise<Result> {
  for (const pause of PAUSES_MS) {
    try {
      return await call();
    } catch (error) {
      if (nameOf(error) !== 'NotFoundException') throw error;
      await sleep(pause);
    }
  }
  return call();
}
