// The syntax of ${…}. What a name stands for is its caller's affair.
import { isRecord, StagekitError } from '@stagekit/core/internal';

/** Stands, in a check or a plan, for a value that only a deploy can tell. */
export const UNKNOWN = '\0unknown';

export const isUnknown = (value: unknown): value is string => typeof value === 'string' && value.includes(UNKNOWN);

export const holdsUnknown = (value: unknown): boolean =>
  typeof value === 'object' && value !== null ? Object.values(value).some(holdsUnknown) : isUnknown(value);

/** An unknown value whose shape is declared. */
export const unknownOf = (shape: 'object' | 'array' | 'scalar'): string => UNKNOWN + shape;

const VARIABLE = /\$\$\{|\$\{([^${}]*)\}|\$\{/g;
const PATH = /^[\w-]+(\.[\w/@-]+|\[\d+\])*$/;

function pathOf(inside: string | undefined): string[] | undefined {
  const text = inside?.trim() ?? '';
  return PATH.test(text) ? text.replaceAll(']', '').split(/[.[]/) : undefined;
}

export function referencesIn(value: unknown): string[][] {
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(referencesIn);
  if (typeof value !== 'string') return [];
  return [...value.matchAll(VARIABLE)].map(([, inside]) => pathOf(inside)).filter((path) => path !== undefined);
}

/** As much of a path as leads through the file's own text, and the rest, which only a filled-in value can have. */
export function writtenAt(variables: object, path: string[]): { written: unknown; rest: string[] } {
  let written: unknown = variables;
  const rest = [...path];
  while (typeof written === 'object' && written !== null && rest[0] !== undefined && Object.hasOwn(written, rest[0])) {
    written = (written as Record<string, unknown>)[rest[0]];
    rest.shift();
  }
  return { written, rest };
}

const MAX_CHAIN = 100;
const MAX_EXPANSIONS = 10_000;

/** The references of a value, where each to one of the file's `variables` gives way to those that this holds. */
export function referencesThrough(variables: object, value: unknown, place: string): string[][] {
  let expansions = 0;
  const fail = (fault: string): StagekitError => new StagekitError('INVALID_COMPONENT', `${place}: ${fault}`);
  const expand = (written: unknown, chain: string[]): string[][] =>
    referencesIn(written).flatMap((path) => {
      if (path[0] === 'env' || !Object.hasOwn(variables, path[0] ?? '')) return [path];
      const name = path.join('.');
      if (chain.includes(name)) throw fail(`these variables refer to each other: ${[...chain, name].join(' → ')}.`);
      if (chain.length >= MAX_CHAIN || ++expansions > MAX_EXPANSIONS)
        throw fail(`its variables lead through more than ${MAX_CHAIN} levels, or to over ${MAX_EXPANSIONS} others.`);
      return expand(writtenAt(variables, path).written, [...chain, name]);
    });
  return expand(value, []);
}

/** A value, or the end of a sentence that begins with the variable. */
export type LookUp = (path: string[]) => { value: unknown } | { fault: string };

const ESCAPE_HINT = 'Write $${ for a literal ${.';

function resolveText(text: string, place: string, lookUp: LookUp, faults: string[]): unknown {
  const fail = (fault: string): string => {
    faults.push(`${place}: ${fault}`);
    return UNKNOWN;
  };
  const valueOf = (written: string, inside: string | undefined): unknown => {
    const path = pathOf(inside);
    if (!path)
      return fail(`${inside === undefined ? 'a ${ is not closed' : `${written} is no variable`}. ${ESCAPE_HINT}`);
    const found = lookUp(path);
    return 'fault' in found ? fail(`${written} ${found.fault}`) : found.value;
  };
  const lone = /^\$\{([^${}]*)\}$/.exec(text);
  if (lone) return structuredClone(valueOf(text, lone[1]));
  const result = text.replace(VARIABLE, (written, inside: string | undefined) => {
    if (written === '$${') return '${';
    const value = valueOf(written, inside);
    if (value === undefined || value === null) return fail(`${written} has no value, so it cannot be part of a text.`);
    if (typeof value === 'object' || value === unknownOf('object') || value === unknownOf('array')) {
      return fail(`${written} is a map or a list, so it cannot be part of a text.`);
    }
    return typeof value === 'string' ? value : JSON.stringify(value);
  });
  return isUnknown(result) ? unknownOf('scalar') : result;
}

/** A copy with the variables filled in. What they bring in is not searched for more. */
export function resolveVariables(value: unknown, place: string, lookUp: LookUp, faults: string[]): unknown {
  if (typeof value === 'string') return value.includes('${') ? resolveText(value, place, lookUp, faults) : value;
  if (Array.isArray(value))
    return value.map((item, index) => resolveVariables(item, `${place}[${index}]`, lookUp, faults));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, resolveVariables(item, `${place}.${key}`, lookUp, faults)]),
  );
}
