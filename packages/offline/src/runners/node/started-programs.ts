import { childrenOfThread, killTree } from '../process/tree.js';

/** What a thread tells of the programs that it starts. `thread` is its own id in the system, on Linux. */
export type ProgramNote = { type: 'program'; pid: number; isRunning: boolean } | { type: 'thread'; id: string };

/** Only the thread that started a program can collect it, so it gets a moment for that unless it is stuck. */
const COLLECT_MS = 100;

/** The programs that the handler in one thread has started. */
export class StartedPrograms {
  readonly #running = new Set<number>();
  #threadId?: string;
  #onEnded?: () => void;

  note(note: ProgramNote): void {
    if (note.type === 'thread') {
      this.#threadId = note.id;
    } else if (note.isRunning) {
      this.#running.add(note.pid);
      if (this.#onEnded) killTree(note.pid);
    } else {
      this.#running.delete(note.pid);
      if (this.#running.size === 0) this.#onEnded?.();
    }
  }

  end(then: () => void): void {
    if (this.#onEnded) return;
    this.#onEnded = then;
    // The system also knows of a program that `execSync` is waiting for.
    const known = this.#threadId === undefined ? [] : childrenOfThread(process.pid, this.#threadId);
    new Set([...this.#running, ...known]).forEach(killTree);
    if (this.#running.size === 0) then();
    else setTimeout(then, COLLECT_MS).unref();
  }
}
