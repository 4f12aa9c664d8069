// Following logs. A search goes by an event's own time, and events show late, so each round reads an overlap again.
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '@stagekit/core/internal';
import { MINUTE } from '../time.js';
import type { Pages } from './events.js';

/** Two minutes for a late line, and some for a clock that is ahead of AWS's. */
const OVERLAP = 2.5 * MINUTE;

export interface Following {
  intervalMs: number;
  signal?: AbortSignal;
  /** Is told of a round that failed for a reason that may pass. The next round makes up for it. */
  onSetback: (error: unknown) => void;
}

/** Every event from `start` on, once, without end. `readFrom` is one round. */
export async function* follow(readFrom: (start: number) => Pages, start: number, following: Following): Pages {
  // Only the events that the next round reads again. Text and time can both be equal, so they go by id.
  const shown = new Map<string, number>();
  let from = start;
  for (let isFirst = true; ; isFirst = false) {
    const nextFrom = Math.max(from, Date.now() - OVERLAP);
    let reached = from;
    try {
      for await (const page of readFrom(from)) {
        const fresh = page.filter(({ id }) => !shown.has(id));
        reached = Math.min(nextFrom, page.at(-1)?.time ?? reached);
        // After the first round a failure is survived, and the round goes on from where it got to.
        for (const { id, time } of fresh) if (time >= reached) shown.set(id, time);
        for (const [id, time] of shown) if (time < reached) shown.delete(id);
        yield fresh;
      }
      reached = nextFrom;
    } catch (error) {
      if (isFirst || following.signal?.aborted || codeOf(error) !== 'AWS_CALL_FAILED') throw error;
      following.onSetback(error);
    }
    from = reached;
    await sleep(following.intervalMs, undefined, { signal: following.signal });
  }
}
