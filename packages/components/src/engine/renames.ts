// A renamed alias is a new component and a removed one, whose removal can delete what the new one has just taken over.
import { memo } from '@stagekit/core/internal/util/memo';
import type { Definition } from '../definition/definition.js';
import { refuse } from '../errors.js';
import { inOrder } from '../graph.js';
import { needsRemoval, type Entry } from '../state/format.js';
import { changedKeys } from '../state/seal.js';
import type { Values } from '../types.js';
import { resolveVariables } from '../variables.js';
import type { Instance } from './instance.js';
import { lookUpFor } from './walk.js';

/** Built-ins hand their resources over, and a name that holds the instance's id is no other's. */
const isAtRisk = (entry: Entry): boolean =>
  entry.path !== undefined &&
  (needsRemoval(entry) || Object.keys(entry.children).length > 0) &&
  !JSON.stringify(entry.state).includes(entry.instanceId);

const leaversOf = ({ children }: Entry, { components }: Definition): [string, Entry][] =>
  Object.entries(children).filter(
    ([alias, entry]) => !components.has(alias) && !alias.includes('~') && !entry.isLoaded && isAtRisk(entry),
  );

const leaversUnder = memo(({ entry, definition }: Instance) => (definition ? leaversOf(entry, definition) : []));

/** The components that left the file and are just like this new one, whose inputs must be known. */
function formerSelves(instance: Instance): Instance[] {
  const { parent, alias, entry } = instance;
  if (!parent || instance.isBuiltIn || entry.isLoaded || parent.entry.children[alias] === entry) return [];
  return leaversUnder(parent)
    .filter(([, old]) => old.type === entry.type && changedKeys(old.inputs, instance.sealedInputs).length === 0)
    .flatMap(([oldAlias]) => parent.saved(oldAlias) ?? []);
}

const offer = (old: Instance, renamed: Instance): string =>
  `${renamed.id} has the type and inputs of ${old.id}, which left the file. To keep what that made, run "components move ${old.id} ${renamed.id}".`;

function refuseAll(offers: string[]): void {
  const heading =
    'Removing a component under its old alias may delete what it uses under the new one. To replace it all the same, first deploy with neither.';
  refuse('ALIAS_RENAMED', heading, offers);
}

/** For a component that is about to be deployed, and whose inputs may have come from this very run. */
export function refuseRename(instance: Instance): void {
  refuseAll(formerSelves(instance).map((old) => offer(old, instance)));
}

async function hasLeavers(parent: Instance, entry: Entry, definition: Definition): Promise<boolean> {
  if (leaversOf(entry, definition).length > 0) return true;
  for (const [alias, { type }] of definition.components) {
    const child = entry.children[alias];
    if (!child || Object.keys(child.children).length === 0) continue;
    const childDefinition = await parent.run.project.catalog.find(type, definition.dir ?? parent.dir);
    if (await hasLeavers(parent, child, childDefinition)) return true;
  }
  return false;
}

/** False when its inputs cannot be told from what is saved. The deploy then looks again, and reports any fault. */
function takesInputs(instance: Instance, definition: Definition, given: (faults: string[]) => Values): boolean {
  try {
    const faults: string[] = [];
    instance.accept(definition, given(faults), faults);
    return true;
  } catch {
    return false;
  }
}

async function offersUnder(parent: Instance, definition: Definition): Promise<string[]> {
  const offers: string[] = [];
  const paired = new Set<Entry>();
  for (const alias of inOrder(definition.graph)) {
    const { type = '', inputs = {} } = definition.components.get(alias) ?? {};
    const childDefinition = await parent.run.project.catalog.find(type, parent.dir);
    const child = parent.child(alias, childDefinition);
    const given = (faults: string[]): Values =>
      resolveVariables(inputs, 'inputs', lookUpFor(parent, definition, child), faults) as Values;
    if (!takesInputs(child, childDefinition, given)) continue;
    const old = formerSelves(child).find(({ entry }) => !paired.has(entry));
    child.outputs = (old ?? child).savedOutputs;
    if (old) paired.add(old.entry);
    offers.push(...(old ? [offer(old, child)] : await offersUnder(child, childDefinition)));
  }
  return offers;
}

/** Before anything is deployed, by the saved outputs. `root` is good for nothing else afterwards. */
export async function refuseRenames(root: Instance, definition: Definition): Promise<void> {
  if (!(await hasLeavers(root, root.entry, definition))) return;
  if (takesInputs(root, definition, () => ({}))) refuseAll(await offersUnder(root, definition));
}
