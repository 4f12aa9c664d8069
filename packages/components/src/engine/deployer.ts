// What a deploy does with each component, and what a plan does in its place.
import { isRecord } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import { checkValues } from '../definition/declarations.js';
import type { Definition } from '../definition/definition.js';
import { refuse } from '../errors.js';
import { needsRemoval } from '../state/format.js';
import { changedKeys } from '../state/seal.js';
import type { Values } from '../types.js';
import { holdsUnknown, resolveVariables } from '../variables.js';
import { invoke } from './context.js';
import type { Instance } from './instance.js';
import { refuseRename } from './renames.js';
import { lookUpFor, type Visitor } from './walk.js';

function record(instance: Instance): void {
  const { entry, parent, alias, run } = instance;
  refuseRename(instance);
  instance.record();
  run.visited.add(entry);
  const declared = parent?.definition?.graph.get(alias);
  if (!declared) return;
  // Until its deploy succeeds, what it made may still use what it needed before.
  entry.needs = [...new Set([...declared, ...entry.needs])];
  delete entry.isLoaded;
}

/** What its file's `outputs` say, under what its code returned. */
function outputsOf(instance: Instance, definition: Definition, returned: unknown): Values {
  const faults: string[] = [];
  const written = resolveVariables(definition.outputs, 'outputs', lookUpFor(instance, definition), faults) as Values;
  const outputs = toPlainData({ ...written, ...(isRecord(returned) && returned) }, 'The outputs') as Values;
  if (definition.outputTypes)
    faults.push(...checkValues(definition.outputSchema, outputs, 'outputs', { readsText: false }).faults);
  refuse('INVALID_OUTPUTS', `Its outputs do not fit ${definition.file}:`, faults);
  return outputs;
}

export const deployer: Visitor = {
  enter: record,
  async visit(instance, definition) {
    const { entry, run, secrets, parent, alias } = instance;
    const returned = await invoke(instance, 'deploy');
    instance.recordInputs();
    instance.outputs = outputsOf(instance, definition, returned);
    entry.outputs = run.sealer.seal(instance.outputs, secrets);
    const { graph } = parent?.definition ?? {};
    const declared = graph?.get(alias);
    // A need of a sibling that left the file lasts until that is removed, so that the order of removal is kept.
    if (declared) entry.needs = [...declared, ...entry.needs.filter((need) => !graph?.has(need))];
    // No dependant waits for this: whatever that saves is written with it.
    void run.journal.save();
  },
};

/** Built-ins compare with AWS. Other components' code is not run, so they are judged by their inputs. */
export const planner: Visitor = {
  enter: record,
  async visit(instance, definition) {
    const { entry, run, id, inputs } = instance;
    const { type } = entry;
    const hasCode = (await instance.commands()).has('deploy');
    const isNew = !entry.outputs && !needsRemoval(entry) && !entry.resources?.length;
    // A new one may take over a resource, as when an alias is renamed. A first plan needs no credentials.
    if (instance.isBuiltIn && (!isNew || run.state.account !== undefined) && !holdsUnknown(inputs)) {
      instance.outputs = outputsOf(instance, definition, await invoke(instance, 'deploy'));
      return;
    }
    if (!hasCode) {
      instance.outputs = outputsOf(instance, definition, undefined);
      return;
    }
    const changed = changedKeys(entry.inputs, instance.sealedInputs).map((name) =>
      holdsUnknown(inputs[name]) ? `${name} (known after deploy)` : name,
    );
    if (isNew) run.steps.push({ action: 'create', id, type });
    else if (changed.length > 0)
      run.steps.push({ action: 'change', id, type, detail: `inputs: ${changed.join(', ')}` });
    else if (!entry.outputs) run.steps.push({ action: 'change', id, type, detail: 'its deploy has not finished' });
    else instance.outputs = instance.savedOutputs;
    for (const child of Object.values(entry.children)) if (child.isLoaded) run.spared.add(child);
  },
};
