import type { Step } from '../builtins/owner.js';
import type { Definition } from '../definition/definition.js';
import { deployer, planner } from '../engine/deployer.js';
import type { Instance } from '../engine/instance.js';
import { rootOf } from '../engine/root.js';
import { removeUnwanted } from '../engine/remover.js';
import { refuseRenames } from '../engine/renames.js';
import { recording, withRun } from '../engine/run.js';
import { walk, type Visitor } from '../engine/walk.js';
import type { Project } from '../project.js';
import type { Values } from '../types.js';
import { refuseStrayFlags } from './flags.js';
import { showInfo } from './info.js';

/** Nothing is deleted until all that is wanted stands. */
async function converge(root: Instance, definition: Definition, visitor: Visitor): Promise<boolean> {
  return (await walk(root, definition, visitor)) && removeUnwanted(root);
}

export async function deploy(project: Project): Promise<Values> {
  const definition = await project.definition();
  return withRun(project, { command: 'deploy', definition, writes: true }, async (run) => {
    const { hasBuiltIns, hasOwnCode } = await run.check(definition);
    if (!hasOwnCode) refuseStrayFlags(run);
    await refuseRenames(rootOf(run, definition), definition);
    if (hasBuiltIns) await run.account();
    const root = rootOf(run, definition);
    await recording(run, async () => (await converge(root, definition, deployer)) && showInfo(root));
    project.log(`Deployed ${definition.type} to ${run.target}.`);
    const children = [...definition.components.keys()].map(
      (alias) => [alias, root.children.get(alias)?.outputs] as const,
    );
    return { ...Object.fromEntries(children), ...root.outputs };
  });
}

export async function plan(project: Project): Promise<Step[]> {
  const definition = await project.definition();
  return withRun(project, { command: 'plan', definition, writes: false }, async (run) => {
    await run.check(definition);
    await refuseRenames(rootOf(run, definition), definition);
    run.conclude(await converge(rootOf(run, definition), definition, planner));
    const rank = ({ action }: Step): number => ['create', 'change', 'remove'].indexOf(action);
    return run.steps.toSorted((one, other) => rank(one) - rank(other) || one.id.localeCompare(other.id, 'en'));
  });
}
