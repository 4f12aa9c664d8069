// Calls a component's code, with its context.
import { format } from 'node:util';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import type { Engine } from '../builtins/built-in.js';
import { Resources } from '../builtins/resources.js';
import { masked } from '../environment.js';
import type { Child, Context, Values } from '../types.js';
import { runClass } from './class-host.js';
import type { Instance } from './instance.js';

export async function engineFor(instance: Instance): Promise<Engine> {
  const { run } = instance;
  const account = await run.account();
  return {
    account,
    aws: run.project.aws,
    resources: new Resources(instance, account),
    outputs: () => instance.outputs ?? instance.savedOutputs ?? {},
  };
}

async function childOf(instance: Instance): Promise<Child> {
  const names = instance.isPresent ? [...(await instance.commands()).keys()] : [];
  return {
    inputs: instance.inputs,
    outputs: instance.outputs ?? instance.savedOutputs ?? {},
    state: structuredClone(instance.entry.state),
    fns: Object.fromEntries(
      names.map((name) => [name, (inputs, overrides) => invoke(instance, name, inputs, overrides)]),
    ),
  };
}

function childrenOf(parent: Instance): Context['children'] {
  const aliases = parent.definition?.components.keys() ?? Object.keys(parent.entry.children);
  const children = {};
  for (const alias of aliases) {
    const child = parent.children.get(alias) ?? parent.saved(alias);
    if (child && !child.entry.isLoaded)
      Object.defineProperty(children, alias, { enumerable: true, get: () => childOf(child) });
  }
  return children;
}

function contextFor(instance: Instance): Context {
  const { run, entry, secrets } = instance;
  const { project } = run;
  let state = structuredClone(entry.state);
  return {
    id: instance.parent ? `${run.state.root.type}:${instance.id}` : instance.id,
    type: entry.type,
    serviceId: run.state.serviceId,
    instanceId: entry.instanceId,
    rootPath: instance.dir,
    stage: project.stage,
    region: project.region,
    command: run.command,
    options: project.options,
    get state() {
      return state;
    },
    archive: instance.archive,
    children: childrenOf(instance),
    log: (...message) => project.log(instance.isBuiltIn ? masked(format(...message), secrets) : format(...message)),
    saveState(next) {
      const plain = toPlainData(next ?? {}, 'The state');
      if (!isRecord(plain)) throw new StagekitError('INVALID_STATE', 'saveState takes an object, or nothing.');
      instance.record();
      entry.state = plain;
      // The saved inputs are those that the saved state came of.
      if (instance.definition && (run.visited.has(entry) || !entry.outputs)) instance.recordInputs();
      state = structuredClone(plain);
      return (instance.saving = run.journal.save());
    },
    load: (type, alias, inputs) => instance.loader(instance, type, alias, inputs),
  };
}

/** Does nothing if the component has no such command. */
export async function invoke(
  instance: Instance,
  name: string,
  inputs?: Values,
  overrides?: Partial<Context>,
): Promise<unknown> {
  const command = (await instance.commands()).get(name);
  if (!command) return undefined;
  if (name === 'remove') refuseToDelete(instance);
  if (name === 'deploy') refuseUnrecorded(instance);
  if (typeof command !== 'function') return runClass(instance, command, inputs);
  const context = Object.defineProperties(contextFor(instance), Object.getOwnPropertyDescriptors(overrides ?? {}));
  const given = inputs ?? (instance.definition ? structuredClone(instance.inputs) : instance.inputs);
  const engine = instance.isBuiltIn ? await engineFor(instance) : undefined;
  const result = await (engine ? command(given, context, engine) : command(given, context));
  if (name === 'deploy') engine?.resources.retireOthers();
  await instance.saving;
  return result;
}

export function refuseUnrecorded({ run }: Instance): void {
  if (!run.journal.store && !run.isPlan)
    throw new StagekitError('READ_ONLY', `"${run.command}" cannot deploy anything.`);
}

export function refuseToDelete({ run, id }: Instance): void {
  if (['deploy', 'remove', 'plan'].includes(run.command)) return;
  throw new StagekitError(
    'NOT_DELETING',
    `"${run.command}" cannot remove ${id}. Only "deploy" and "remove" delete anything.`,
  );
}
