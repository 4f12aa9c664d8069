import { bulleted, StagekitError } from '@stagekit/core/internal';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { TaskFailure } from './scheduler.js';

export interface Fault {
  /** The property, as in `provider.environment.TABLE`. */
  path: string;
  file: string;
  message: string;
  /** Present for a source that nothing provides. */
  code?: 'UNKNOWN_SOURCE';
}

const MOST_FAULTS_SHOWN = 100;

/** Every variable of a service that has no value. */
export class UnresolvedVariablesError extends StagekitError {
  constructor(readonly faults: readonly Fault[]) {
    const lines = firstLines(
      faults.map(({ path, file, message }) => `${path} (${file}): ${message}`),
      MOST_FAULTS_SHOWN,
    );
    const subject = faults.length === 1 ? 'A variable' : `${faults.length} variables`;
    super('UNRESOLVED_VARIABLES', bulleted(`${subject} cannot be resolved:`, lines));
  }
}

/** Keeps each fault once, where it arose. What fails only because it needs that value adds nothing. */
export class Faults {
  readonly all: Fault[] = [];
  readonly #failure = new TaskFailure('A value that this one needs cannot be resolved.');

  record(fault: Fault): TaskFailure {
    this.all.push(fault);
    return this.#failure;
  }
}
