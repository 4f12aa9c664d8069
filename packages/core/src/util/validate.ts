import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import { didYouMean, isRecord } from './values.js';

export interface Validation {
  /** A copy with the schema's defaults, without nulls, and with text such as "5" converted to its type. */
  value: unknown;
  faults: string[];
  unknownKeys: string[];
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

function placeOf(root: string, { instancePath }: ErrorObject): string {
  const keys = instancePath.split('/').slice(2);
  return keys.reduce(
    (place, key) =>
      /^\d+$/.test(key) ? `${place}[${key}]` : `${place}.${key.replaceAll('~1', '/').replaceAll('~0', '~')}`,
    root,
  );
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

function unknownKey(place: string, { params, parentSchema }: ErrorObject): string {
  const key = params.additionalProperty as string;
  const known = Object.keys((parentSchema?.properties ?? {}) as object);
  return `${place}.${key} is not a known setting.${didYouMean(key, known)}`;
}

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
  const faults = new Set<string>();
  const unknownKeys = new Set<string>();
  for (const error of check.errors ?? []) {
    if (error.keyword === 'additionalProperties') unknownKeys.add(unknownKey(placeOf(place, error), error));
    else if (error.keyword !== 'if') faults.add(`${placeOf(place, error)} ${expectation(error)}`);
  }
  return { value: holder.value, faults: [...faults], unknownKeys: [...unknownKeys] };
}
