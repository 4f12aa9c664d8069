// The serverless.yml of the class form: instances and plain variables, side by side at the top.
import { didYouMean, isRecord } from '@stagekit/core/internal';
import { refuse } from '../errors.js';
import type { Values } from '../types.js';
import { referencesThrough } from '../variables.js';
import { aliasFault, toDefinition, type Definition } from './definition.js';

const INSTANCE_KEYS = ['component', 'inputs'];
/** In a file with a `type`, these maps may well have a key "component". */
const TYPED_MAPS = ['components', 'inputs', 'outputs', 'inputTypes', 'outputTypes'];

const isInstance = (value: unknown): value is Values => isRecord(value) && 'component' in value;

export function listsInstances(content: unknown): boolean {
  if (!isRecord(content) || typeof content.component === 'string') return false;
  if ('service' in content && 'provider' in content) return false;
  if ('type' in content && TYPED_MAPS.some((key) => key in content)) return false;
  return Object.values(content).some(isInstance);
}

function instanceFaults(alias: string, { component, inputs, ...others }: Values): string[] {
  return [
    aliasFault(alias),
    (typeof component !== 'string' || component === '') && `${alias}.component must name a folder or a package.`,
    !isRecord(inputs ?? {}) && `${alias}.inputs must be a map.`,
    ...Object.keys(others).map((key) => `${alias}.${key} is no known setting.${didYouMean(key, INSTANCE_KEYS)}`),
  ].filter((fault) => typeof fault === 'string');
}

/** Taken for a variable, an instance with a misspelt `component` would be removed. */
function misspellings([name, value]: [string, unknown]): string[] {
  if (!isRecord(value) || !('inputs' in value)) return [];
  return Object.keys(value)
    .filter((key) => didYouMean(key, ['component']))
    .map((key) => `${name}.${key} is no known setting.${didYouMean(key, ['component'])}`);
}

export async function toAppDefinition(
  content: unknown,
  file: string,
  dir: string,
  warn: (message: string) => void,
): Promise<Definition> {
  const entries = Object.entries(content as Values);
  const instances = entries.filter((entry): entry is [string, Values] => isInstance(entry[1]));
  const variables = Object.fromEntries(entries.filter(([, value]) => !isInstance(value)));
  const name = typeof variables.name === 'string' && /^[^$]+$/.test(variables.name) ? variables.name : undefined;
  const state = isRecord(variables.state) && 'bucket' in variables.state ? variables.state : undefined;
  const faults = [
    ...instances.flatMap(([alias, instance]) => instanceFaults(alias, instance)),
    ...Object.entries(variables).flatMap(misspellings),
  ];
  if (state && (state.name ?? name) === undefined)
    faults.push('state needs a "name", or the app a plain one, to tell it from other apps in the bucket.');
  refuse('INVALID_COMPONENT', `Correct ${file}:`, faults);

  const components = Object.fromEntries(
    instances.map(([alias, { component, inputs }]) => [alias, { type: component, inputs: inputs ?? {} }]),
  );
  const definition = await toDefinition({ type: name ?? 'app', components, state }, file, dir, warn);
  const siblingsIn = (alias: string, inputs: Values): string[] => {
    const sources = referencesThrough(variables, inputs, `${file}: ${alias}.inputs`).map(([source = '']) => source);
    return [...new Set(sources)].filter((source) => definition.components.has(source));
  };
  const graph = new Map([...definition.components].map(([alias, { inputs }]) => [alias, siblingsIn(alias, inputs)]));
  return { ...definition, variables, graph };
}
