import { availableParallelism } from 'node:os';

/** How long loads may go on without using the processor before they count as waiting for something. */
const STALL_MS = 1000;
const STALL_CPU_SHARE = 0.1;

/** Lets as many handlers load at a time as there are cores, so that none runs out of time for want of one. */
export class LoadGate {
  readonly width: number;
  readonly #waiting = new Set<() => void>();
  #loading = 0;

  constructor(width = availableParallelism()) {
    this.width = width;
  }

  /** Gives the function to call once the load has ended. Without room it gives nothing, and calls `onRoom` later. */
  enter(onRoom?: () => void): (() => void) | undefined {
    if (this.#loading >= this.width) {
      if (onRoom) this.#waiting.add(onRoom);
      return undefined;
    }
    this.#loading += 1;
    let hasLeft = false;
    let used = process.cpuUsage();
    const leave = (): void => {
      if (hasLeft) return;
      hasLeft = true;
      clearInterval(watch);
      this.#loading -= 1;
      const waiting = [...this.#waiting];
      this.#waiting.clear();
      for (const wake of waiting) queueMicrotask(wake);
    };
    // A load that waits, perhaps for another function, must not keep that one from loading.
    const watch = setInterval(() => {
      const { user, system } = process.cpuUsage(used);
      used = process.cpuUsage();
      if ((user + system) / 1000 < STALL_MS * STALL_CPU_SHARE) leave();
    }, STALL_MS).unref();
    return leave;
  }
}
