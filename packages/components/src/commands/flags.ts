import { didYouMean } from '@stagekit/core/internal';
import type { Run } from '../engine/run.js';
import { refuse } from '../errors.js';
import { entriesUnder, needsRemoval } from '../state/format.js';

const OWN_FLAGS = ['stage', 'region', 'profile', 'force', 'verbose', 'help'];

/** Any flag may be meant for a component's code. Where no such code will run, `--stgae prod` is a costly mistake. */
export function refuseStrayFlags({ project, state }: Run): void {
  if (!project.isCommandLine || entriesUnder(state.root).some(needsRemoval)) return;
  const stray = Object.keys(project.options).filter((name) => !OWN_FLAGS.includes(name));
  refuse(
    'INVALID_OPTION',
    'Nothing was run:',
    stray.map((name) => `Nothing in this app takes --${name}.${didYouMean(name, OWN_FLAGS)}`),
  );
}
