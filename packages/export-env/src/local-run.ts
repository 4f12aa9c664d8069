import type { Preparation } from '@stagekit/core/internal';
import type { Lifecycle } from './run.js';

/** The lifecycle ahead of `invoke local` or `offline`. It changes the service, and writes nothing. */
export function localRun(prepare: Preparation): Lifecycle {
  let apply: (() => void) | undefined;
  return {
    async resolve() {
      apply = await prepare();
    },
    apply: () => apply?.(),
  };
}
