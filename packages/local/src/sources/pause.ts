import { setTimeout as sleep } from 'node:timers/promises';

/** Waits, and resolves to false if the signal has fired first. */
export const pause = (ms: number, signal: AbortSignal): Promise<boolean> =>
  sleep(ms, true, { signal }).catch(() => false);
