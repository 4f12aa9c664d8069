import { bulleted, StagekitError } from '@stagekit/core/internal';
import { firstLines } from '@stagekit/core/internal/util/lists';

const MAX_SHOWN = 100;

/** Throws all the faults together, if there are any. */
export function refuse(code: string, heading: string, faults: Iterable<string>): void {
  const all = [...new Set(faults)];
  if (all.length === 0) return;
  throw new StagekitError(code, bulleted(heading, firstLines(all, MAX_SHOWN)));
}
