/** Lets the reader of a queue or stream sleep until something is written to it, so that idle sources cost nothing. */
export class Wakeups {
  /** Grows with every wake-up of any key. */
  total = 0;
  readonly #versions = new Map<string, number>();
  readonly #sleepers = new Map<string, Set<() => void>>();
  readonly #alarms = new Set<string>();

  /** Take it before a read, and give it to `sleep`: a write during the read is then not missed. */
  versionOf(key: string): number {
    return this.#versions.get(key) ?? 0;
  }

  wake(key: string): void {
    this.total++;
    this.#versions.set(key, this.versionOf(key) + 1);
    for (const sleeper of this.#sleepers.get(key) ?? []) sleeper();
  }

  /** Alarms within the same quarter of a second become one. */
  wakeIn(key: string, ms: number): void {
    const due = Math.ceil((Date.now() + ms + 10) / 250) * 250;
    const alarm = `${due} ${key}`;
    if (this.#alarms.has(alarm)) return;
    this.#alarms.add(alarm);
    setTimeout(() => {
      this.#alarms.delete(alarm);
      this.wake(key);
    }, due - Date.now()).unref();
  }

  /** Resolves at a wake-up after `version`, after `ms`, or when the signal fires. */
  sleep(key: string, version: number, ms: number, signal?: AbortSignal): Promise<void> {
    if (version !== this.versionOf(key) || signal?.aborted) return Promise.resolve();
    const sleepers = this.#sleepers.get(key) ?? new Set();
    this.#sleepers.set(key, sleepers);
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer);
        sleepers.delete(end);
        signal?.removeEventListener('abort', end);
        resolve();
      };
      const timer = setTimeout(end, ms);
      sleepers.add(end);
      signal?.addEventListener('abort', end);
    });
  }
}
