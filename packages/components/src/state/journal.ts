import { setImmediate as nextTurn } from 'node:timers/promises';
import { StagekitError } from '@stagekit/core/internal';
import { formatState, type State } from './format.js';
import type { Store, Stored } from './store.js';

/** Writes the state, one write at a time. All who ask while one is under way share the next. */
export class Journal {
  /** Once a write has failed nothing more may be made, since it could not be recorded. */
  isBroken = false;
  #stored: Stored | undefined;
  #last = Promise.resolve();
  #next: Promise<void> | undefined;

  /** Without a store, changes last only for this run. */
  constructor(
    readonly state: State,
    readonly store?: Store,
    stored?: Stored,
  ) {
    this.#stored = stored;
  }

  /** Need not be awaited: a failure shows in `isBroken`, and each later call tries again. */
  save(): Promise<void> {
    if (!this.#next) {
      this.#next = this.#writeAfter(this.#last);
      this.#last = this.#next.catch(() => void (this.isBroken = true));
    }
    return this.#next;
  }

  async #writeAfter(previous: Promise<void>): Promise<void> {
    await previous;
    await nextTurn();
    this.#next = undefined;
    if (!this.store) return;
    const text = formatState(this.state);
    if (text === this.#stored?.text) return;
    const tag = await this.store.write(text, this.#stored?.tag);
    if (tag === undefined) {
      throw new StagekitError(
        'STATE_CHANGED',
        `Something else has changed ${this.store.name} during this run. Run the command again.`,
      );
    }
    this.#stored = { text, tag };
  }
}
