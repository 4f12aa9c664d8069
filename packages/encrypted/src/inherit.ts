// Preview stages, which use another stage's secrets and key.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { matchesWildcard } from '@stagekit/core/internal/util/wildcard';

/** The stage whose file lies under this one's. `inherit` is `custom.encryption.inherit`; its first match counts. */
export function parentOf(stage: string, inherit: unknown): string | undefined {
  const patterns = Object.entries(isRecord(inherit) ? inherit : {});
  const [, parent] = patterns.find(([pattern]) => matchesWildcard(pattern, stage)) ?? [];
  return typeof parent === 'string' && parent !== stage ? parent : undefined;
}

/** A stage and those that it inherits from, its own first. */
export function stagesOf(stage: string, inherit: unknown): string[] {
  const stages = [stage];
  for (let next = parentOf(stage, inherit); next && !stages.includes(next); next = parentOf(next, inherit)) {
    stages.push(next);
  }
  return stages;
}

export const inheritIn = (custom: unknown): unknown => valueAt(custom, 'encryption', 'inherit');
