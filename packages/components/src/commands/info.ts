import { invoke } from '../engine/context.js';
import type { Instance } from '../engine/instance.js';
import { rootOf } from '../engine/root.js';
import { savedGraph } from '../engine/remover.js';
import { definitionIfSound, withRun } from '../engine/run.js';
import { inOrder } from '../graph.js';
import type { Project } from '../project.js';
import { isBlank } from '../state/format.js';

/** What files have deployed, each after its children and what it needs. What code has loaded is left to that code. */
export function deployedUnder(instance: Instance): Instance[] {
  const { entry } = instance;
  const declared = Object.entries(entry.children).filter(([, { isLoaded }]) => !isLoaded);
  const children = inOrder(savedGraph(declared)).flatMap((alias) => instance.saved(alias) ?? []);
  const isDeployed =
    entry.outputs !== undefined || Object.keys(entry.state).length + (entry.resources?.length ?? 0) > 0;
  return [...children.flatMap(deployedUnder), ...(isDeployed && instance.isPresent ? [instance] : [])];
}

/** One at a time, so that their lines do not mix. */
export async function showInfo(root: Instance): Promise<boolean> {
  let isDone = true;
  for (const instance of deployedUnder(root)) {
    isDone = (await root.run.attempt(instance.id, () => invoke(instance, 'info'))) && isDone;
  }
  return isDone;
}

export async function info(project: Project): Promise<void> {
  await withRun(
    project,
    { command: 'info', definition: await definitionIfSound(project), writes: false },
    async (run) => {
      project.log(
        isBlank(run.state) ? `Nothing is deployed to ${run.target}.` : `${run.state.root.type}, ${run.target}`,
      );
      run.conclude(await showInfo(rootOf(run)));
    },
  );
}
