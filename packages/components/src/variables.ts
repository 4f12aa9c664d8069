// The syntax of ${…}. What a name stands for is its caller's affair.
import { isRecord } from '@stagekit/core/internal';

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
