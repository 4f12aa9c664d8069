import { isRecord } from '../util/values.js';

// YAML reads an unquoted `Version: 2012-10-17` as a date, which JSON writes with a time.
const VERSION_AS_TIME = /^(2012-10-17|2008-10-17)T00:00:00\.000Z$/;

/** A policy document, or anything that holds some, with each `Version` as AWS wants it. */
export function withPolicyVersions<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(withPolicyVersions) as Value;
  if (!isRecord(value) || value instanceof Date) return value;
  const entries = Object.entries(value).map(([key, item]) => {
    const text: unknown = key === 'Version' && item instanceof Date ? item.toJSON() : item;
    const version = key === 'Version' && typeof text === 'string' ? VERSION_AS_TIME.exec(text)?.[1] : undefined;
    return [key, version ?? withPolicyVersions(item)];
  });
  return Object.fromEntries(entries) as Value;
}

/** A policy as the text that AWS's calls take. */
export const policyText = (policy: unknown): string =>
  typeof policy === 'string' ? policy : JSON.stringify(withPolicyVersions(policy));
