// A dry run packages the service only to look at the result. Plugins then create nothing, on disk or in AWS.
import type { Serverless } from './types.js';

export interface DryRun {
  /** Whether even reading from AWS is ruled out, as under `plan --check-only`. */
  isOffline: boolean;
}

// A registered symbol, so that two installed copies of core agree.
const KEY = Symbol.for('stagekit.dry-run');

type Holder = Serverless & { [KEY]?: DryRun };

/** Call it from a plugin's constructor, so that variable sources know too. */
export function declareDryRun(serverless: Serverless, dryRun: DryRun): void {
  (serverless as Holder)[KEY] = dryRun;
}

/** Undefined when the run is a real one. */
export const dryRunOf = (serverless: Serverless): DryRun | undefined => (serverless as Holder)[KEY];
