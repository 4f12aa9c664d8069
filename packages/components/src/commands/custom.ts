// Any other function that a component exports.
import { didYouMean, StagekitError } from '@stagekit/core/internal';
import type { Definition } from '../definition/definition.js';
import { invoke } from '../engine/context.js';
import type { Instance } from '../engine/instance.js';
import { rootOf } from '../engine/root.js';
import { recording, withRun } from '../engine/run.js';
import { walk, type Visitor } from '../engine/walk.js';
import type { Project } from '../project.js';
import { holdsUnknown } from '../variables.js';

/** The command line that ran classes called a method only in the instance that --component named. */
function isAddressed({ run, id, parent }: Instance): boolean {
  const { component } = run.project.options;
  return component === undefined || !parent?.definition?.variables || component === id;
}

const caller = (command: string): Visitor => ({
  async visit(instance) {
    instance.outputs = instance.savedOutputs;
    const code = (await instance.commands()).get(command);
    if (!code || !isAddressed(instance)) return;
    // A class's method gets the flags, and no inputs.
    if (typeof code === 'function' && holdsUnknown(instance.inputs)) {
      throw new StagekitError(
        'NOT_DEPLOYED',
        'Its inputs need outputs that are not there yet. Run "components deploy" first.',
      );
    }
    await invoke(instance, command);
  },
});

async function refuseUnknownAddress(project: Project, definition: Definition, command: string): Promise<void> {
  const { component } = project.options;
  if (component === undefined || !definition.variables) return;
  const instance = typeof component === 'string' ? definition.components.get(component) : undefined;
  const found = instance && (await project.catalog.find(instance.type, project.dir));
  if (found && (await project.catalog.commands(found.type, found.dir)).has(command)) return;
  throw new StagekitError('UNKNOWN_COMPONENT', `--component must name an instance that has the command "${command}".`);
}

export async function custom(project: Project, command: string, ownCommands: string[]): Promise<void> {
  const definition = await project.definition();
  await withRun(project, { command, definition, writes: true }, async (run) => {
    const { commands } = await run.check(definition);
    if (!commands.has(command)) {
      const hint =
        command === 'move'
          ? ' To rename one, run "components move OLD NEW".'
          : didYouMean(command, [...ownCommands, ...commands]);
      throw new StagekitError('UNKNOWN_COMMAND', `No component has a command "${command}".${hint}`);
    }
    await refuseUnknownAddress(project, definition, command);
    await recording(run, () => walk(rootOf(run, definition), definition, caller(command)));
  });
}
