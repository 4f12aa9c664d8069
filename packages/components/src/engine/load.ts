// context.load: a child that is made by code, and recorded like any other.
import { StagekitError } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import { aliasFault } from '../definition/definition.js';
import { refuse } from '../errors.js';
import type { Loaded, Values } from '../types.js';
import { UNKNOWN } from '../variables.js';
import { hollowFaults, MAX_NESTING, survey } from './check.js';
import { invoke, refuseToDelete, refuseUnrecorded } from './context.js';
import { deployer, planner } from './deployer.js';
import type { Instance } from './instance.js';
import { removeTree } from './remover.js';
import { walkChildren } from './walk.js';

export async function load(parent: Instance, type: string, alias: string, loadInputs: Values = {}): Promise<Loaded> {
  const { run, lastLoaded } = parent;
  const fault =
    aliasFault(alias) ??
    (parent.definition?.components.has(alias)
      ? `"${alias}" is an alias in ${parent.definition.file} too.`
      : undefined) ??
    (parent.depth >= MAX_NESTING ? `it would be nested more than ${MAX_NESTING} levels deep.` : undefined);
  if (fault) throw new StagekitError('INVALID_LOAD', `${type} cannot be loaded: ${fault}`);
  const definition = await run.project.catalog.find(type, parent.dir);
  const failure = (child: Instance): StagekitError =>
    new StagekitError('COMPONENT_FAILED', `${child.id} did not finish.`);

  async function prepared(given: Values): Promise<Instance> {
    const child = parent.child(alias, definition);
    child.entry.isLoaded = true;
    parent.secrets.forEach((value, name) => child.secrets.set(name, value));
    const inputs = toPlainData(given, 'The inputs') as Values;
    const found = await survey(run.project, run.state.serviceId, {
      definition,
      inputs,
      place: `${child.id}: inputs`,
    });
    refuse('INVALID_INPUTS', `${type} cannot be loaded:`, [
      ...found.faults,
      ...hollowFaults(found, run.project, run.state),
    ]);
    child.accept(definition, inputs);
    return child;
  }

  async function deploy(inputs = loadInputs): Promise<Values> {
    refuseUnrecorded(parent);
    const child = await prepared(inputs);
    const visitor = run.isPlan ? planner : deployer;
    const needs = (child.entry.needs = [...lastLoaded].filter((other) => other !== alias));
    visitor.enter?.(child);
    if (!(await walkChildren(child, definition, visitor))) throw failure(child);
    await visitor.visit(child, definition);
    for (const need of needs) lastLoaded.delete(need);
    lastLoaded.add(alias);
    child.secrets.forEach((value, name) => parent.secrets.set(name, value));
    return (
      child.outputs ?? Object.fromEntries(Object.keys(definition.outputTypes ?? {}).map((name) => [name, UNKNOWN]))
    );
  }

  async function remove(): Promise<void> {
    const child = parent.saved(alias);
    if (!child) return;
    refuseToDelete(child);
    if (!(await removeTree(child))) throw failure(child);
  }

  const names = [...(await run.project.catalog.commands(definition.type, definition.dir)).keys()];
  const others = names.map(
    (name) => [name, async (inputs = loadInputs) => invoke(await prepared(inputs), name)] as const,
  );
  return { ...Object.fromEntries(others), deploy, remove };
}
