import type { Log } from '@stagekit/core/internal';

const BATCH_MS = 40;

/** The server's log. Request lines are written in batches, since one write costs more than a request does. */
export class Reporter {
  readonly #log: Pick<Log, 'notice' | 'warning' | 'error'>;
  #lines: string[] = [];

  constructor(log: Pick<Log, 'notice' | 'warning' | 'error'>) {
    this.#log = log;
  }

  line(text: string): void {
    if (this.#lines.push(text) === 1) setTimeout(() => this.flush(), BATCH_MS);
  }

  warning(text: string): void {
    this.flush();
    this.#log.warning(text);
  }

  error(text: string): void {
    this.flush();
    this.#log.error(text);
  }

  /** What a handler printed. */
  output(stream: 'stdout' | 'stderr', chunk: string | Uint8Array): void {
    this.flush();
    process[stream].write(chunk);
  }

  flush(): void {
    if (this.#lines.length === 0) return;
    this.#log.notice(this.#lines.join('\n'));
    this.#lines = [];
  }
}
