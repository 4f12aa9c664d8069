import { StagekitError } from '@stagekit/core/internal';
import { aliasFault } from '../definition/definition.js';
import { rootOf } from '../engine/root.js';
import { definitionIfSound, withRun } from '../engine/run.js';
import type { Project } from '../project.js';

/** Gives a component another alias in the state. Its id, state and children stay as they are. */
export async function move(project: Project, oldId: string, newId: string): Promise<void> {
  const fail = (reason: string): StagekitError => new StagekitError('INVALID_MOVE', `Nothing was moved: ${reason}`);
  const parentOf = (id: string): string => id.slice(0, id.lastIndexOf(':') + 1);
  const alias = newId.slice(parentOf(newId).length);
  const fault = aliasFault(alias);
  if (fault) throw fail(fault);
  if (parentOf(oldId) !== parentOf(newId)) throw fail(`${oldId} and ${newId} must have the same parent.`);

  const definition = await definitionIfSound(project);
  await withRun(project, { command: 'move', definition, writes: true }, async (run) => {
    const instance = rootOf(run).savedAt(oldId);
    const siblings = instance.parent?.entry.children ?? {};
    if (siblings[alias]) throw fail(`the state of ${run.target} has a component "${newId}" already.`);
    instance.forget();
    siblings[alias] = instance.entry;
    for (const sibling of Object.values(siblings))
      sibling.needs = sibling.needs.map((need) => (need === instance.alias ? alias : need));
    await run.opened.establish();
    project.log(`Moved ${oldId} to ${newId} in ${run.target}.`);
  });
}
