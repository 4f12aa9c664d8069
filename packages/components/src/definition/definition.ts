// A component's serverless.yml, checked and brought into one shape.
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { isUnknownKey, validate, type Problem } from '@stagekit/core/internal/util/validate';
import { refuse } from '../errors.js';
import { findCycle, type Graph } from '../graph.js';
import type { Values } from '../types.js';
import { referencesIn } from '../variables.js';
import { longForm, objectSchema, type Declarations } from './declarations.js';

/** The version of the contract that `core` is held against: the last one of Serverless Components in this format. */
export const CONTRACT_VERSION = '0.2.0';
const CONTRACT_VERSIONS = ['0.1.0', '0.1.1', '0.1.2', CONTRACT_VERSION];

export interface StateSettings {
  bucket: string;
  name?: string;
}

export interface Definition {
  type: string;
  version?: string;
  /** What messages call its file. */
  file: string;
  /** Undefined for a built-in. */
  dir?: string;
  inputTypes?: Declarations;
  outputTypes?: Declarations;
  inputSchema: object;
  outputSchema: object;
  /** Its own `inputs`, over the declared defaults. */
  defaults: Values;
  outputs: Values;
  components: Map<string, { type: string; inputs: Values }>;
  /** The siblings that each child refers to. */
  graph: Graph;
  state?: StateSettings;
  /** Whether its file has the key `components`, if only with none under it. */
  composes: boolean;
  /** Only a file of instances has them: its plain top-level values. */
  variables?: Values;
}

const map = { type: 'object' };
const text = { type: 'string', minLength: 1 };
const FILE_SCHEMA = {
  type: 'object',
  required: ['type'],
  additionalProperties: false,
  properties: {
    ...Object.fromEntries(['description', 'license', 'author', 'repository', 'displayName'].map((key) => [key, {}])),
    type: text,
    version: text,
    core: text,
    inputTypes: map,
    outputTypes: map,
    inputs: map,
    outputs: map,
    state: { ...map, required: ['bucket'], additionalProperties: false, properties: { bucket: text, name: text } },
    components: {
      ...map,
      additionalProperties: {
        ...map,
        required: ['type'],
        additionalProperties: false,
        properties: { type: text, inputs: map },
      },
    },
  },
};

interface Written {
  type: string;
  version?: string;
  core?: string;
  inputs?: Values;
  outputs?: Values;
  state?: StateSettings;
  components?: Record<string, { type: string; inputs?: Values }>;
}

export function aliasFault(alias: string): string | undefined {
  if (['env', 'input', 'self', '__proto__'].includes(alias)) return `"${alias}" is reserved. Choose another alias.`;
  return /^[\w-]+$/.test(alias) ? undefined : `"${alias}" is no alias. Use letters, digits, _ and -.`;
}

function refuseOtherFormats(content: Values, file: string): void {
  if ('type' in content) return;
  const fail = (reason: string): never => {
    throw new StagekitError('NOT_A_COMPONENT', `${file} ${reason}`);
  };
  if ('service' in content || 'provider' in content) {
    fail('is a Serverless Framework service, and no component. Deploy it with "serverless deploy".');
  }
  if ('component' in content) {
    fail(
      'is in the later format of Serverless Components, with "component:" at the top, which ran only on a hosted service.',
    );
  }
}

async function versionFaults({ version, core }: Written): Promise<string[]> {
  if (core === undefined && (version === undefined || /^\d+\.\d+\.\d+$/.test(version))) return [];
  const { default: semver } = await import('semver');
  const faults =
    version === undefined || semver.valid(version) ? [] : ['version must be a semantic version, such as 1.0.0.'];
  if (core === undefined || CONTRACT_VERSIONS.some((one) => semver.satisfies(one, core))) return faults;
  return [...faults, `core asks for "${core}", but this engine keeps the contract of 0.1.0 to ${CONTRACT_VERSION}.`];
}

const declared = (written: unknown): Declarations | undefined =>
  isRecord(written)
    ? Object.fromEntries(Object.entries(written).map(([name, one]) => [name, longForm(one)]))
    : undefined;

export async function toDefinition(
  content: unknown,
  file: string,
  dir: string | undefined,
  warn: (message: string) => void,
): Promise<Definition> {
  if (!isRecord(content)) throw new StagekitError('NOT_A_COMPONENT', `${file} must be a map with a "type".`);
  refuseOtherFormats(content, file);
  const shape = validate(FILE_SCHEMA, content, '');
  const worded = ({ path, place, text }: Problem): string => `${path.length > 0 ? place.slice(1) : 'The file'} ${text}`;
  // A misspelt `components` or `state` would read as "remove everything" or "start afresh".
  const isHarmless = (problem: Problem): boolean =>
    isUnknownKey(problem) && problem.path.length === 1 && !problem.isNearKnownKey;
  for (const problem of shape.problems.filter(isHarmless)) warn(`${file}: ${worded(problem)}`);
  const empty = Object.entries(isRecord(content.components) ? content.components : {}).filter(
    ([, child]) => child === null,
  );
  refuse('INVALID_COMPONENT', `Correct ${file}:`, [
    ...shape.problems.filter((problem) => !isHarmless(problem)).map(worded),
    ...empty.map(([alias]) => `components.${alias} needs "type".`),
  ]);

  const written = shape.value as Written;
  const faults = await versionFaults(written);
  const components = new Map(
    Object.entries(written.components ?? {}).map(([alias, { type, inputs = {} }]) => [alias, { type, inputs }]),
  );
  if (written.type.includes('${')) faults.push('type cannot hold a variable.');
  for (const alias of components.keys()) {
    const fault = aliasFault(alias);
    if (fault) faults.push(`components: ${fault}`);
  }
  const [inputTypes, outputTypes] = [declared(content.inputTypes), declared(content.outputTypes)];
  const inputSchema = { ...objectSchema(inputTypes ?? {}, 'inputTypes', faults), additionalProperties: !inputTypes };
  const outputSchema = objectSchema(outputTypes ?? {}, 'outputTypes', faults);
  refuse('INVALID_COMPONENT', `Correct ${file}:`, faults);

  const defaults = Object.entries(inputTypes ?? {}).map(([name, one]) => [name, one.default] as const);
  const siblingsIn = (inputs: Values): string[] =>
    [...new Set(referencesIn(inputs).map(([name = '']) => name))].filter((name) => components.has(name));
  return {
    type: written.type,
    version: written.version,
    file,
    dir,
    inputTypes,
    outputTypes,
    inputSchema,
    outputSchema,
    defaults: { ...Object.fromEntries(defaults.filter(([, value]) => value !== undefined)), ...written.inputs },
    outputs: written.outputs ?? {},
    components,
    graph: new Map([...components].map(([alias, { inputs }]) => [alias, siblingsIn(inputs)])),
    state: written.state,
    composes: 'components' in content,
  };
}

/** Whether it has neither children nor outputs, so that only its code can do anything. */
export const isOnlyCode = ({ components, outputs }: Definition): boolean =>
  components.size + Object.keys(outputs).length === 0;

export function cycleFault({ graph, file }: Definition): string | undefined {
  const cycle = findCycle(graph);
  return (
    cycle && `${file}: these components wait for each other: ${cycle.join(' → ')}. Take out one of the references.`
  );
}
