// Removal, from the state alone: a parent before its children, and each child before those it needs.
import { codeOf, messageOf } from '@stagekit/core/internal';
import { findCycle, reversed, runGraph, type Graph } from '../graph.js';
import { needsRemoval, type Entry } from '../state/format.js';
import { engineFor, invoke } from './context.js';
import type { Instance } from './instance.js';

/** Deploys that failed halfway can leave old and new references that form a cycle. */
export function savedGraph(entries: [string, Pick<Entry, 'needs'>][]): Graph {
  const graph = new Map(entries.map(([alias, { needs }]) => [alias, needs]));
  for (let cycle = findCycle(graph); cycle; cycle = findCycle(graph)) {
    const [from = '', to] = cycle;
    graph.set(from, graph.get(from)?.filter((need) => need !== to) ?? []);
  }
  return graph;
}

/** Loaded children were made after the declared ones, so they go first. */
async function backwards(
  parent: Instance,
  task: (child: Instance) => Promise<boolean>,
  needsOf: (child: Instance) => string[] = ({ entry }) => entry.needs,
): Promise<boolean> {
  const children = Object.keys(parent.entry.children).flatMap((alias) => parent.saved(alias) ?? []);
  for (const isLoaded of [true, false]) {
    const group = children.filter(({ entry }) => Boolean(entry.isLoaded) === isLoaded);
    const graph = savedGraph(group.map((child) => [child.alias, { needs: needsOf(child) }]));
    const isDone = await runGraph(reversed(graph), async (alias) => {
      const child = parent.saved(alias);
      return !child || task(child);
    });
    if (!isDone) return false;
  }
  return true;
}

const removeChildren = (parent: Instance): Promise<boolean> => backwards(parent, removeTree);

async function removeResources(instance: Instance): Promise<void> {
  if (instance.entry.resources?.length) await (await engineFor(instance)).resources.removeAll();
}

/** A class removes what it loaded. The engine cannot, since it never learns of what type that is. */
function warnOfLeftovers({ entry, run, id }: Instance): void {
  for (const [alias, state] of Object.entries(entry.loadedStates ?? {})) {
    if (Object.keys(state).length > 0)
      run.project.warn(
        `${id} is removed, but "${alias}", which it loaded, still had state. What that made may remain.`,
      );
  }
}

/** Resolves to false when the component asks to stay. */
async function removeOwn(instance: Instance): Promise<boolean> {
  const { entry, run, id } = instance;
  await removeResources(instance);
  if (!needsRemoval(entry)) return true;
  try {
    await invoke(instance, 'remove');
  } catch (error) {
    if (codeOf(error) !== 'RETAIN_STATE') throw error;
    run.project.warn(`${id} stays in the state: ${messageOf(error)}`);
    return false;
  }
  warnOfLeftovers(instance);
  entry.state = {};
  delete entry.isClass;
  delete entry.loadedStates;
  await run.journal.save();
  if (run.command === 'deploy') run.project.log(`${id}: removed`);
  return true;
}

export async function removeTree(instance: Instance): Promise<boolean> {
  const { entry, run, id } = instance;
  if (run.isPlan) {
    const isDone = (await run.attempt(id, () => removeResources(instance))) && (await removeChildren(instance));
    if (!run.steps.some((step) => step.id === id)) run.steps.push({ action: 'remove', id, type: entry.type });
    return isDone;
  }
  const outcome = { isGone: false };
  if (!(await run.attempt(id, async () => (outcome.isGone = await removeOwn(instance))))) return false;
  if (!outcome.isGone) return true;
  delete entry.outputs;
  if (!(await removeChildren(instance))) return false;
  if (Object.keys(entry.children).length === 0) {
    entry.inputs = { plain: {} };
    instance.forget();
  }
  void run.journal.save();
  return true;
}

/**
 * What was replaced or left the files, at every level in the order of removal. What a component's own code loaded is
 * for that code to remove, or goes with it.
 */
export async function removeUnwanted(parent: Instance): Promise<boolean> {
  const { run, id, cleanUp, entry } = parent;
  if (cleanUp && !(await run.attempt(id, cleanUp))) return false;
  const tidy = async (child: Instance): Promise<boolean> => {
    if (run.visited.has(child.entry)) return removeUnwanted(child);
    const isOrphan =
      child.alias.includes('~') || !child.entry.isLoaded || (parent.isBuiltIn && !run.spared.has(child.entry));
    return !isOrphan || removeTree(child);
  };
  const isDone = await backwards(parent, tidy, (child) => [...child.formerNeeds, ...child.entry.needs]);
  for (const child of Object.values(entry.children)) child.needs = child.needs.filter((need) => need in entry.children);
  return isDone;
}
