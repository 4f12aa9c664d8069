import { bulleted, StagekitError } from '@stagekit/core/internal';
import { TaskFailure } from './scheduler.js';

export interface Fault {
  /** The property, as in `provider.environment.TABLE`. */
  path: string;
  file: string;
  message: string;
}

const MOST_FAULTS_SHOWN = 100;

/** Every variable of a service that has no value. */
export class UnresolvedVariablesError extends StagekitError {
  constructor(readonly faults: readonly Fault[]) {
    const lines = faults.slice(0, MOST_FAULTS_SHOWN).map(({ path, file, message }) => `${path} (${file}): ${message}`);
    if (faults.length > lines.length) lines.push(`and ${faults.length - lines.length} more`);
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
