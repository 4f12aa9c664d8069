// inputTypes and outputTypes: RAML's short type names, checked as JSON Schema.
import { didYouMean, isRecord, messageOf } from '@stagekit/core/internal';
import { isUnknownKey, sentenceOf, validate, type Problem } from '@stagekit/core/internal/util/validate';
import type { Values } from '../types.js';
import { isUnknown, unknownOf } from '../variables.js';

export interface Declaration {
  type?: string;
  required?: boolean;
  default?: unknown;
  description?: string;
  example?: unknown;
  [facet: string]: unknown;
}
export type Declarations = Record<string, Declaration>;

const TEXTS = ['string', 'date-only', 'time-only', 'datetime-only', 'datetime'];
const TYPES = new Map([
  ...['number', 'integer', 'boolean', 'object', 'array'].map((name) => [name, name] as const),
  ...TEXTS.map((name) => [name, 'string'] as const),
  ['int', 'integer'],
]);
const LIMITS = ['minimum', 'maximum', 'multipleOf', 'minLength', 'maxLength', 'minItems', 'maxItems', 'minProperties'];
const FACETS = [...LIMITS, 'enum', 'pattern', 'uniqueItems', 'additionalProperties'];

/** `name: string` is short for `name: { type: string }`. */
export const longForm = (written: unknown): Declaration =>
  isRecord(written) ? written : { type: (written ?? undefined) as string | undefined };

function typeSchema(type: string, place: string, faults: string[]): Values {
  const branches = type.split('|').map((branch): Values => {
    const name = branch.trim();
    if (name.endsWith('[]')) return { type: 'array', items: typeSchema(name.slice(0, -2), place, faults) };
    if (TYPES.has(name)) return { type: TYPES.get(name) };
    if (name !== 'any') faults.push(`${place} has the unknown type "${name}".${didYouMean(name, TYPES.keys())}`);
    return {};
  });
  if (branches.some((branch) => !branch.type)) return {};
  return { ...branches.find((branch) => branch.items), type: [...new Set(branches.map((branch) => branch.type))] };
}

function facetFaults({ pattern, enum: allowed, ...facets }: Declaration): string[] {
  const faults = LIMITS.filter((name) => typeof (facets[name] ?? 0) !== 'number').map(
    (name) => `${name} must be a number.`,
  );
  for (const name of ['required', 'uniqueItems', 'additionalProperties']) {
    if (typeof (facets[name] ?? true) !== 'boolean') faults.push(`${name} must be true or false.`);
  }
  if (allowed !== undefined && !(Array.isArray(allowed) && allowed.length > 0)) faults.push('enum must be a list.');
  if (typeof (pattern ?? '') !== 'string') return [...faults, 'pattern must be text.'];
  try {
    new RegExp((pattern ?? '') as string, 'u');
  } catch (error) {
    faults.push(`pattern cannot be read: ${messageOf(error)}.`);
  }
  return faults;
}

const MAX_TYPE_LENGTH = 200;

function schemaOf(declaration: Declaration, place: string, faults: string[]): Values {
  const { type = 'any', properties, items } = declaration;
  if (typeof type !== 'string' || type.length > MAX_TYPE_LENGTH) {
    faults.push(`${place}.type must be the name of a type.`);
    return {};
  }
  faults.push(...facetFaults(declaration).map((fault) => `${place}.${fault}`));
  return {
    ...typeSchema(type, place, faults),
    ...Object.fromEntries(FACETS.map((name) => [name, declaration[name] ?? undefined])),
    ...(items !== undefined && { items: schemaOf(longForm(items), `${place}.items`, faults) }),
    ...(isRecord(properties) && objectSchema(properties, `${place}.properties`, faults)),
  };
}

export function objectSchema(declarations: Values, place: string, faults: string[]): Values {
  const entries = Object.entries(declarations).map(([name, written]) => [name, longForm(written)] as const);
  return {
    type: 'object',
    properties: Object.fromEntries(entries.map(([name, one]) => [name, schemaOf(one, `${place}.${name}`, faults)])),
    required: entries.filter(([, { required }]) => required === true).map(([name]) => name),
  };
}

/** The stand-in for a declared value that is not there yet. */
export function unknownFor({ type = 'any' }: Declaration): string | undefined {
  if (type === 'any' || type.includes('|')) return undefined;
  return unknownOf(type === 'object' ? 'object' : type === 'array' || type.endsWith('[]') ? 'array' : 'scalar');
}

function eachLeaf(
  value: unknown,
  twin: unknown,
  place: string,
  visit: (leaf: unknown, twin: unknown, place: string) => void,
): void {
  if (typeof value !== 'object' || value === null) {
    visit(value, twin, place);
    return;
  }
  for (const [key, item] of Object.entries(value)) {
    const itemPlace = /^\d+$/.test(key) ? `${place}[${key}]` : `${place}.${key}`;
    eachLeaf(item, (twin as Values | undefined)?.[key], itemPlace, visit);
  }
}

const KINDS: Record<string, string> = { string: 'text', number: 'a number', boolean: 'true or false' };

/** Whether a fault about an unknown value holds whatever the value turns out to be. */
function isCertain(unknown: string, { keyword, types }: Problem): boolean {
  if (keyword !== 'type') return false;
  if (unknown === unknownOf('scalar')) return types.every((type) => type === 'object' || type === 'array');
  const own = (['object', 'array'] as const).find((type) => unknown === unknownOf(type));
  // A map or list that stands where text is declared is for `misplacedShapes` to report.
  return own !== undefined && !types.includes(own) && types[0] !== 'string';
}

export interface Checked {
  value: Values;
  faults: string[];
  unknownKeys: string[];
}

/** With `readsText`, text such as "5" passes for its type, since an environment variable is always text. */
export function checkValues(
  schema: object,
  values: Values,
  place: string,
  { readsText }: { readsText: boolean },
): Checked {
  const checked = validate(schema, values, place);
  let problems = checked.problems.filter((problem) => !isUnknownKey(problem));
  const faults: string[] = [];
  eachLeaf(values, checked.value, place, (leaf, converted, at) => {
    if (isUnknown(leaf)) {
      problems = problems.filter((problem) => problem.place !== at || isCertain(leaf, problem));
    } else if (converted !== undefined && leaf !== null && typeof leaf !== typeof converted) {
      const isRead = readsText && typeof leaf === 'string' && leaf.trim() !== '';
      if (!isRead) faults.push(`${at} must be ${KINDS[typeof converted] ?? 'of its type'}.`);
    }
  });
  return {
    value: checked.value as Values,
    faults: [...problems.map(sentenceOf), ...faults],
    unknownKeys: checked.unknownKeys,
  };
}

/** Faults of unknown maps and lists that stand where text is declared, which a schema takes them for. */
export const misplacedShapes = (declarations: Declarations, values: Values, place: string): string[] =>
  Object.entries(declarations)
    .filter(
      ([name, { type = '' }]) =>
        TEXTS.includes(type) && [unknownOf('object'), unknownOf('array')].includes(values[name] as string),
    )
    .map(([name]) => `${place}.${name} must be text.`);
