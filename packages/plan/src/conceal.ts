// A plan shows no values, but a validator's message, a policy or a path may hold the text of one. This is the last
// look at everything that is about to be printed.
import { isRecord } from '@stagekit/core/internal';
import { escapeRegExp } from '@stagekit/core/internal/util/wildcard';
import { variablesOf } from './changes/functions.js';
import { MAY_BE_SECRET } from './check/diagnostics.js';
import type { Stacks } from './stacks/read.js';
import { FUNCTION } from './stacks/types.js';

/** A shorter value, such as "true", is hidden only where it is quoted whole. Elsewhere it is chance. */
const SHORTEST_SOUGHT = 8;

/**
 * The keys of a policy's condition that hold a name, an address or a switch. Any other can serve as a password, as
 * `aws:Referer` does, and nothing tells whether its deployed value is one.
 */
const HARMLESS_KEY =
  /:(\w*(Arn|Account|OrgID|Service|Region|Ip|Vpce?|AuthType)|SecureTransport|TlsVersion|MultiFactorAuthPresent|prefix)$/i;

/** Each value that must stay hidden, with what is shown in its place. */
export function secretsOf(
  { before, after, hiddenValues }: Stacks,
  written: ReadonlyMap<string, string>,
): Map<string, string> {
  const secrets = new Map(hiddenValues.map((value) => [value, '<NoEcho value>']));
  for (const [value, label] of written) secrets.set(value, label);
  for (const resource of [...(before?.resources.values() ?? []), ...after.resources.values()]) {
    const others = Object.entries(resource.Properties).filter(([name]) => MAY_BE_SECRET.test(name));
    const variables = resource.Type === FUNCTION ? Object.entries(variablesOf(resource)) : [];
    for (const [name, value] of [...others, ...variables]) {
      if (typeof value === 'string') secrets.set(value, `<value of ${name}>`);
    }
  }
  return secrets;
}

/** `known` are words that the plan prints anyway, such as the stage and the region. */
export function concealer(secrets: ReadonlyMap<string, string>, known: readonly string[]): (text: string) => string {
  const values = [...secrets.keys()].filter((value) => value !== '' && !known.includes(value));
  if (values.length === 0) return (text) => text;
  // The longest comes first, so that a value inside another leaves no rest.
  const patterns = values
    .sort((one, other) => other.length - one.length)
    .map((value) => {
      // The templates were read with "?" for each character outside ASCII.
      const literal = value.split('?').map(escapeRegExp).join('[?\\P{ASCII}]');
      return value.length < SHORTEST_SOUGHT ? `(?<=')${literal}(?=')` : literal;
    });
  const pattern = new RegExp(patterns.join('|'), 'gu');
  return (text) => text.replace(pattern, (value) => secrets.get(value) ?? '<hidden>');
}

/** `json` is a policy's condition. Its values are looked at one by one, since JSON respells quotes and line breaks. */
export function concealedCondition(json: string, conceal: (text: string) => string): string {
  // In quotes, a short value is found too.
  const shown = (value: unknown): unknown => (typeof value === 'string' ? conceal(`'${value}'`).slice(1, -1) : value);
  const concealed = (key: string, value: unknown): unknown => {
    if (HARMLESS_KEY.test(key) && !isRecord(value)) return Array.isArray(value) ? value.map(shown) : shown(value);
    // An operator, such as StringEquals, holds the keys.
    return isRecord(value) ? each(value) : '<hidden>';
  };
  const each = (holder: object): object =>
    Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, concealed(key, value)]));
  const condition: unknown = JSON.parse(json);
  return JSON.stringify(isRecord(condition) ? each(condition) : '<hidden>');
}
