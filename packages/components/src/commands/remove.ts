import { rootOf } from '../engine/root.js';
import { removeTree } from '../engine/remover.js';
import { definitionIfSound, recording, withRun } from '../engine/run.js';
import type { Project } from '../project.js';
import { isBlank, needsRemoval } from '../state/format.js';
import { refuseStrayFlags } from './flags.js';

export async function remove(project: Project): Promise<void> {
  const definition = await definitionIfSound(project);
  await withRun(project, { command: 'remove', definition, writes: true }, async (run) => {
    if (isBlank(run.state)) {
      project.log(`Nothing is deployed to ${run.target}.`);
      return;
    }
    refuseStrayFlags(run);
    // Code in the app's package.json is found only with a sound file, whose fault is then what the user needs to hear.
    const { root } = run.state;
    if (needsRemoval(root) && (await project.catalog.commands(root.type, project.dir)).size === 0)
      await project.definition();
    await recording(run, async () => {
      const isDone = await removeTree(rootOf(run));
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
      rootOf(run).savedAt(id).forget();
      await run.opened.establish();
      project.log(`Forgot ${id}. Whatever it made is still there.`);
    },
  );
}
