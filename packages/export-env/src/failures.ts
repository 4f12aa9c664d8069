import type { Failure } from '@stagekit/cloudformation/internal';
import { bulleted, StagekitError } from '@stagekit/core/internal';

/** One line for each cause, so that a stack that is not deployed is said once and not for twenty variables. */
export function failureLines(failures: readonly Failure[]): string[] {
  const namesByCause = new Map<string, Set<string>>();
  for (const { name, cause } of failures)
    namesByCause.set(cause, (namesByCause.get(cause) ?? new Set<string>()).add(name));
  return [...namesByCause].map(([cause, names]) => `${[...names].join(', ')}: ${cause}`);
}

export class UnresolvedError extends StagekitError {
  constructor(readonly failures: readonly Failure[]) {
    super(
      'UNRESOLVED_VARIABLES',
      `${bulleted('These variables cannot be resolved:', failureLines(failures))}\n` +
        'To use a local value instead, put it in refMap, getAttMap or importValueMap under custom.export-env.',
    );
  }
}

/** Like `Promise.all`, but the variables that any of the environments cannot resolve are reported together. */
export async function allResolved<Result>(work: Promise<Result>[]): Promise<Result[]> {
  const failures = (await Promise.allSettled(work)).flatMap((outcome) =>
    outcome.status === 'rejected' && outcome.reason instanceof UnresolvedError ? outcome.reason.failures : [],
  );
  if (failures.length > 0) throw new UnresolvedError(failures);
  return Promise.all(work);
}
