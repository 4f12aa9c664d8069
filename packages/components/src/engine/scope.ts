// What the variables in a component's file stand for, and the inputs that come of them.
import { didYouMean } from '@stagekit/core/internal';
import { checkValues, misplacedShapes, unknownFor } from '../definition/declarations.js';
import type { Definition } from '../definition/definition.js';
import type { Secrets } from '../environment.js';
import type { Project } from '../project.js';
import type { Values } from '../types.js';
import { isUnknown, resolveVariables, UNKNOWN, unknownOf, writtenAt, type LookUp } from '../variables.js';

type Found = ReturnType<LookUp>;

export interface Sibling {
  definition?: Definition;
  /** Undefined while they are not known. */
  outputs?: Values;
  secrets?: Secrets;
}

export interface Scope {
  project: Project;
  definition: Definition;
  serviceId: string;
  instanceId: string;
  inputs: Values;
  /** The variables whose values `inputs` may hold. */
  secrets: Secrets;
  child: (alias: string) => Sibling | undefined;
}

export function lookUpEnv(path: string[], project: Project, secrets?: Secrets): Found {
  const { environment, stage, region } = project;
  const name = path.join('.');
  const value = environment.get(name);
  if (value === undefined)
    return { fault: `is not set. Set it in the shell or in .env.${didYouMean(name, environment.fromFiles.keys())}` };
  // These two name the state itself, and are part of most addresses.
  if (value !== stage && value !== region) for (const record of [secrets, project.secrets]) record?.set(name, value);
  return { value };
}

function descend(root: unknown, path: string[]): Found {
  let value = root;
  for (const key of path) {
    if (isUnknown(value)) return { value: UNKNOWN };
    const holder = typeof value === 'object' && value !== null ? (value as Values) : {};
    if (!Object.hasOwn(holder, key))
      return { fault: `has no value: there is no "${key}".${didYouMean(key, Object.keys(holder))}` };
    value = holder[key];
  }
  return { value };
}

function lookUpOutput({ definition, outputs }: Sibling, path: string[]): Found {
  if (outputs) return descend(outputs, path);
  const [name, ...rest] = path;
  if (name === undefined) return { value: unknownOf('object') };
  if (!definition?.outputTypes) return { value: UNKNOWN };
  const names = [...Object.keys(definition.outputTypes), ...Object.keys(definition.outputs)];
  if (!names.includes(name))
    return { fault: `is not among the outputTypes of ${definition.type}.${didYouMean(name, names)}` };
  return { value: (rest.length === 0 ? unknownFor(definition.outputTypes[name] ?? {}) : undefined) ?? UNKNOWN };
}

function lookUpVariable(variables: Values, path: string[], lookUp: LookUp): Found {
  const { written, rest } = writtenAt(variables, path);
  const faults: string[] = [];
  const value = resolveVariables(written, path.slice(0, path.length - rest.length).join('.'), lookUp, faults);
  return faults[0] === undefined ? descend(value, rest) : { fault: `has no value, because of ${faults[0]}` };
}

/** Adds to `secrets` the variables whose values it may hand out. */
export function lookUpIn(scope: Scope, secrets: Secrets): LookUp {
  const { project, definition, serviceId, instanceId } = scope;
  const inherit = (from: Secrets | undefined): void => from?.forEach((value, name) => secrets.set(name, value));
  const { variables = {} } = definition;
  const lookUp: LookUp = ([source = '', ...path]) => {
    if (source === 'env') return lookUpEnv(path, project, secrets);
    if (Object.hasOwn(variables, source)) return lookUpVariable(variables, [source, ...path], lookUp);
    if (source === 'self') {
      const { stage, region } = project;
      return descend({ path: definition.dir, serviceId, instanceId, stage, region }, path);
    }
    if (source === 'input') {
      inherit(scope.secrets);
      const [name = ''] = path;
      const isLeftOut = Object.hasOwn(definition.inputTypes ?? {}, name) && scope.inputs[name] === undefined;
      return isLeftOut ? { value: undefined } : descend(scope.inputs, path);
    }
    const child = scope.child(source);
    if (!child) {
      const names = ['env', 'input', 'self', ...definition.components.keys(), ...Object.keys(variables)];
      const kind = definition.variables ? 'variable or instance' : 'component';
      const hint = didYouMean(
        source,
        names.filter((name) => name !== source),
      );
      return { fault: `names no ${kind} that can be used here.${hint}` };
    }
    inherit(child.secrets);
    return lookUpOutput(child, path);
  };
  return lookUp;
}

/** The given inputs over the component's defaults, checked against its inputTypes. */
export function completeInputs(
  own: Omit<Scope, 'inputs' | 'child'>,
  given: Values,
  place: string,
  faults: string[],
): Values {
  const { definition, project } = own;
  const inputs = { ...given };
  const lookUp = lookUpIn({ ...own, inputs, child: () => undefined }, own.secrets);
  for (const [name, value] of Object.entries(definition.defaults)) {
    inputs[name] ??= resolveVariables(value, `${definition.file}: the default of ${name}`, lookUp, faults);
  }
  const checked = checkValues(definition.inputSchema, inputs, place, { readsText: true });
  faults.push(...checked.faults, ...misplacedShapes(definition.inputTypes ?? {}, inputs, place));
  const unknown = checked.unknownKeys.map((fault) =>
    fault.replace('known setting', `known input of ${definition.type}`),
  );
  if (definition.dir === undefined) faults.push(...unknown);
  else unknown.forEach(project.warn);
  return checked.value;
}
