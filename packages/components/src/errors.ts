import { bulleted, StagekitError } from '@stagekit/core/internal';

const MAX_SHOWN = 100;

/** Throws all the faults together, if there are any. */
export function refuse(code: string, heading: string, faults: Iterable<string>): void {
  const all = [...new Set(faults)];
  if (all.length === 0) return;
  const more = all.length > MAX_SHOWN ? [`… and ${all.length - MAX_SHOWN} more.`] : [];
  throw new StagekitError(code, bulleted(heading, [...all.slice(0, MAX_SHOWN), ...more]));
}
