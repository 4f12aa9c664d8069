// Timeouts and crashes among the rows of the error query. `ending` is the error type or status of a REPORT line.
import { sum } from '@stagekit/core/internal/util/lists';
import { numberIn, type Row } from '../log-reader.js';

const TIMED_OUT = 'Task timed out';
const IN_WORDS = new Map([
  ['timeout', TIMED_OUT],
  ['Sandbox.Timedout', TIMED_OUT],
  ['Runtime.OutOfMemory', 'Out of memory'],
  ['error', 'Crashed'],
  ['failure', 'Crashed'],
]);

export const describeEnding = (ending: string): string => IN_WORDS.get(ending) ?? `Crashed: ${ending}`;

const kindOf = (message: string): string => (message === TIMED_OUT ? 'timeout' : 'crash');

/** Some runtimes also get a line of the older kind for the same failure. Those count only beyond what was reported. */
export function withoutEchoes(rows: Row[]): Row[] {
  const reported = (kind: string): number =>
    sum(rows.map((row) => (row.ending && kindOf(describeEnding(row.ending)) === kind ? numberIn(row, 'events') : 0)));
  const unmatched = new Map(['timeout', 'crash'].map((kind) => [kind, reported(kind)]));
  return rows.flatMap((row) => {
    if (!row.oldEnding || row.ending) return [row];
    const kind = kindOf(row.oldEnding);
    const echoes = Math.min(numberIn(row, 'events'), unmatched.get(kind) ?? 0);
    unmatched.set(kind, (unmatched.get(kind) ?? 0) - echoes);
    const events = numberIn(row, 'events') - echoes;
    return events > 0 ? [{ ...row, events: String(events) }] : [];
  });
}
