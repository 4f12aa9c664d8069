import type { Environment } from '../host/types.js';

export const ENVIRONMENT_LIMIT_BYTES = 4096;

const RESOLVED_BY_AWS = /\{\{resolve:[^{}]*\}\}|#\{[\w:.]+\}/g;

function knownText(value: unknown): string {
  if (typeof value === 'string') return value.replace(RESOLVED_BY_AWS, '');
  return typeof value === 'number' || typeof value === 'boolean' ? String(value) : '';
}

/** The bytes that Lambda counts: the map as compact JSON. A lower bound, as what only AWS can resolve counts as empty. */
export function environmentSize(variables: Environment): number {
  const known = Object.entries(variables)
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([name, value]) => [name, knownText(value)]);
  return Buffer.byteLength(JSON.stringify(Object.fromEntries(known)));
}

/** The largest variables, as in "CERT (1702 bytes), URL (80 bytes)". */
export function largestVariables(variables: Environment): string {
  return Object.entries(variables)
    .map(([name, value]) => ({ name, bytes: environmentSize({ [name]: value }) - 1 }))
    .sort((a, b) => b.bytes - a.bytes)
    .slice(0, 3)
    .map(({ name, bytes }) => `${name} (${bytes} bytes)`)
    .join(', ');
}
