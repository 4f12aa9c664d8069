/** How often a pool with waiting requests decides whether to grow. */
export const GROWTH_INTERVAL_MS = 20;
/** Each worker takes about ten megabytes, so a function that calls itself without end must not get one each time. */
export const MAX_WORKERS = 200;
/** About what a further worker takes to start, even if its handler loads at once. */
const START_MS = 50;

export interface Demand {
  busy: number;
  loading: number;
  waiting: number;
  longestWaitMs: number;
  /** Invocations that ended during the last interval. */
  finished: number;
  /** What the latest worker took to load. A shorter wait is better spent waiting. */
  loadMs: number;
}

/** How many workers to add. They double while none comes free, and grow by one while the queue only moves slowly. */
export function workersToAdd({ busy, loading, waiting, longestWaitMs, finished, loadMs }: Demand): number {
  const worthMs = Math.max(START_MS, loadMs);
  const drainMs = (waiting / finished) * GROWTH_INTERVAL_MS;
  const isSlow = longestWaitMs > START_MS && drainMs > worthMs;
  const wanted = finished === 0 ? Math.max(1, busy) : Number(isSlow);
  return Math.max(0, Math.min(wanted, waiting, MAX_WORKERS - busy) - loading);
}
