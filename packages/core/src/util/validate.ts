import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { didYouMean, isRecord } from './values.js';
import { placeOf } from './walk.js';

/** One fault as data, for code that must tell faults apart. */
export interface Problem {
  /** The keys that lead to the value, or to the key that is not known. */
  path: string[];
  /** The same as a person reads it, as in `custom.dotenv.path[0]`. */
  place: string;
  /** The JSON Schema keyword that is not met, such as `type` or `additionalProperties`. */
  keyword: string;
  /** For `type`, the types that would do. */
  types: string[];
  /** For a key that is not known: whether it looks like a slip of one that is. */
  isNearKnownKey?: boolean;
  /** What follows the place in the sentence, as in "must be a list." */
  text: string;
}

export interface Validation {
  /** A copy with the schema's defaults, without nulls, and with text such as "5" converted to its type. */
  value: unknown;
  faults: string[];
  unknownKeys: string[];
  /** Both kinds of fault, as data. */
  problems: Problem[];
}

const ajv = new Ajv({
  allErrors: true,
  allowUnionTypes: true,
  coerceTypes: true,
  useDefaults: true,
  verbose: true,
  // Our schemas are checked by tests, so that no run pays for compiling the meta-schema.
  meta: false,
  validateSchema: false,
  strict: false,
});

const compiled = new WeakMap<object, ValidateFunction>();

/** The hosts read a null setting as an absent one, so that `${opt:x, null}` can unset it. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isRecord(value) || value instanceof Date) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== null && item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, withoutNulls(item)]));
}

const TYPE_NAMES: Record<string, string> = {
  array: 'a list',
  boolean: 'true or false',
  integer: 'a whole number',
  number: 'a number',
  object: 'a map',
  string: 'text',
};

// The wrong value is never quoted: it may be a secret.
function expectation({ keyword, params, message, data }: ErrorObject): string {
  if (keyword === 'type') {
    const types = [params.type as string | string[]].flat();
    return `must be ${types.map((type) => TYPE_NAMES[type] ?? type).join(' or ')}.`;
  }
  if (keyword === 'enum') {
    const allowed = (params.allowedValues as unknown[]).map(String);
    return `must be one of ${allowed.join(', ')}.${typeof data === 'string' ? didYouMean(data, allowed) : ''}`;
  }
  if (keyword === 'required') return `needs "${params.missingProperty as string}".`;
  return `${message ?? 'is not valid'}.`;
}

function problemOf(error: ErrorObject, root: string): Problem {
  const { instancePath, keyword, params, parentSchema } = error;
  const keys = instancePath.split('/').slice(2);
  const path = keys.map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'));
  const place = placeOf([root, ...path.map((key) => (/^\d+$/.test(key) ? Number(key) : key))]);
  const types = keyword === 'type' ? [params.type as string | string[]].flat() : [];
  if (keyword !== 'additionalProperties') return { path, place, keyword, types, text: expectation(error) };
  const key = params.additionalProperty as string;
  const known = Object.keys((parentSchema?.properties ?? {}) as object);
  const hint = didYouMean(key, known);
  const text = `is not a known setting.${hint}`;
  return { path: [...path, key], place: `${place}.${key}`, keyword, types, text, isNearKnownKey: hint !== '' };
}

export const sentenceOf = ({ place, text }: Problem): string => `${place} ${text}`;

export const isUnknownKey = ({ keyword }: Problem): boolean => keyword === 'additionalProperties';

/**
 * Checks a value against a JSON Schema and words every fault for a person. `place` names the value, as in
 * `custom.dotenv`. Prefer `type: [...]` to `anyOf` in schemas: it gives one clear fault instead of one a branch.
 */
export function validate(schema: object, input: unknown, place: string): Validation {
  // Wrapped, because ajv can convert and default only a property.
  const holder = withoutNulls({ value: input }) as { value?: unknown };
  const check = compiled.get(schema) ?? ajv.compile({ type: 'object', properties: { value: schema } });
  compiled.set(schema, check);
  check(holder);
  const all = (check.errors ?? []).filter(({ keyword }) => keyword !== 'if').map((error) => problemOf(error, place));
  const problems = [...new Map(all.map((problem) => [sentenceOf(problem), problem])).values()];
  return {
    value: holder.value,
    faults: problems.filter((problem) => !isUnknownKey(problem)).map(sentenceOf),
    unknownKeys: problems.filter(isUnknownKey).map(sentenceOf),
    problems,
  };
}
