// What the resources of a built-in need of the engine, which stands above them.
import type { AwsOptions } from '@stagekit/core/internal/aws';
import type { Secrets } from '../environment.js';
import type { Entry, State } from '../state/format.js';
import type { Journal } from '../state/journal.js';
import type { Values } from '../types.js';

/** One line of a plan. */
export interface Step {
  action: 'create' | 'change' | 'remove';
  id: string;
  type: string;
  detail?: string;
}

interface OwnersRun {
  readonly project: { region: string; options: Values; secrets: Secrets; log: (line: string) => void };
  readonly state: State;
  readonly journal: Journal;
  readonly isPlan: boolean;
  readonly target: string;
  readonly steps: Step[];
  readonly wanted: Map<string, string>;
  readonly plannedDeletions: Map<string, string[]>;
  awsIn(region: string): AwsOptions;
}

/** The component whose resources they are. */
export interface Owner {
  readonly id: string;
  readonly entry: Entry;
  readonly secrets: Secrets;
  readonly run: OwnersRun;
  cleanUp: (() => Promise<void>) | undefined;
}
