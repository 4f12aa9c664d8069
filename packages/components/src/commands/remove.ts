import { didYouMean, StagekitError } from '@stagekit/core/internal';
import { Instance } from '../engine/instance.js';
import { removeTree } from '../engine/remover.js';
import { definitionIfSound, recording, withRun } from '../engine/run.js';
import type { Project } from '../project.js';
import { isBlank } from '../state/format.js';
import { refuseStrayFlags } from './flags.js';

export async function remove(project: Project): Promise<void> {
  const definition = await definitionIfSound(project);
  await withRun(project, { command: 'remove', definition, writes: true }, async (run) => {
    if (isBlank(run.state)) {
      project.log(`Nothing is deployed to ${run.target}.`);
      return;
    }
    refuseStrayFlags(run);
    await recording(run, async () => {
      const isDone = await removeTree(Instance.root(run));
      if (isBlank(run.state) && !definition?.state) delete run.state.account;
      return isDone;
    });
    project.log(`Removed ${isBlank(run.state) ? '' : 'all else of '}${run.state.root.type} from ${run.target}.`);
  });
}

/** Drops a component from the state, and leaves what it made. */
export async function forget(project: Project, id: string): Promise<void> {
  await withRun(
    project,
    { command: 'forget', definition: await definitionIfSound(project), writes: true },
    async (run) => {
      const instance = id.split(':').reduce((parent, alias) => {
        const child = parent.saved(alias);
        if (child) return child;
        const hint = didYouMean(alias, Object.keys(parent.entry.children));
        throw new StagekitError('UNKNOWN_COMPONENT', `The state of ${run.target} has no component "${id}".${hint}`);
      }, Instance.root(run));
      instance.forget();
      await run.opened.establish();
      project.log(`Forgot ${id}. Whatever it made is still there.`);
    },
  );
}
