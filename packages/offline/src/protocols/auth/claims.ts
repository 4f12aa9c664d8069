// A handler gets every claim of a token as text, and the two kinds of API write it in different ways.
import { isRecord } from '@stagekit/core/internal';

type Claims = Record<string, unknown>;

const mapped = (claims: Claims, textOf: (value: unknown, name: string) => string): Record<string, string> =>
  Object.fromEntries(Object.entries(claims).map(([name, value]) => [name, textOf(value, name)]));

/** As Go prints it: `[a b]` for a list, and `map[a:1 b:2]` for a map. */
function goText(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(goText).join(' ')}]`;
  if (value === null) return '<nil>';
  if (!isRecord(value)) return typeof value === 'string' ? value : JSON.stringify(value);
  const entries = Object.keys(value)
    .sort()
    .map((key) => `${key}:${goText(value[key])}`);
  return `map[${entries.join(' ')}]`;
}

export const httpApiClaims = (claims: Claims): Record<string, string> => mapped(claims, goText);

/** As Java prints it, as in `Tue Oct 02 07:06:40 UTC 2096`. */
function javaDate(seconds: number): string {
  const [weekday = '', day, month, year, clock] = new Date(seconds * 1000).toUTCString().split(' ');
  return [weekday.slice(0, 3), month, day, clock, 'UTC', year].join(' ');
}

function restText(value: unknown, name = ''): string {
  if (typeof value === 'number' && ['exp', 'iat', 'nbf'].includes(name)) return javaDate(value);
  if (Array.isArray(value)) return value.map((item) => restText(item)).join(',');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export const restClaims = (claims: Claims): Record<string, string> => mapped(claims, restText);
