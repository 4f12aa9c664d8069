// Any other function that a component exports.
import { didYouMean, StagekitError } from '@stagekit/core/internal';
import { invoke } from '../engine/context.js';
import { Instance } from '../engine/instance.js';
import { recording, withRun } from '../engine/run.js';
import { walk, type Visitor } from '../engine/walk.js';
import type { Project } from '../project.js';
import { holdsUnknown } from '../variables.js';

const caller = (command: string): Visitor => ({
  async visit(instance) {
    instance.outputs = instance.savedOutputs;
    if (!(await instance.commands()).has(command)) return;
    if (holdsUnknown(instance.inputs)) {
      throw new StagekitError(
        'NOT_DEPLOYED',
        'Its inputs need outputs that are not there yet. Run "components deploy" first.',
      );
    }
    await invoke(instance, command);
  },
});

export async function custom(project: Project, command: string, ownCommands: string[]): Promise<void> {
  const definition = await project.definition();
  await withRun(project, { command, definition, writes: true }, async (run) => {
    const { commands } = await run.check(definition);
    if (!commands.has(command)) {
      throw new StagekitError(
        'UNKNOWN_COMMAND',
        `No component has a command "${command}".${didYouMean(command, [...ownCommands, ...commands])}`,
      );
    }
    await recording(run, () => walk(Instance.root(run, definition), definition, caller(command)));
  });
}
