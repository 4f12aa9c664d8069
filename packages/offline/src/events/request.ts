import { unescape } from 'node:querystring';

export type Pair = [name: string, value: string];

/** A request as it was sent. Every event is made from one. */
export interface HttpRequest {
  id: string;
  /** In milliseconds since 1970. */
  time: number;
  method: string;
  /** Still percent-encoded, like `query`. */
  path: string;
  query: string;
  /** The path with the stage and any doubled slashes, if the request had a stage. */
  stagedPath?: string;
  headers: Pair[];
  body: Buffer;
  sourceIp: string;
}

/** The last value of a header. `name` is in lower case. */
export const headerOf = ({ headers }: { headers: Pair[] }, name: string): string | undefined =>
  headers.findLast(([given]) => given.length === name.length && given.toLowerCase() === name)?.[1];

/** A request or a reply with these headers in place of any of the same names. */
export function withHeaders<Message extends { headers: Pair[] }>(message: Message, headers: Pair[]): Message {
  const names = headers.map(([name]) => name.toLowerCase());
  return {
    ...message,
    headers: [...message.headers.filter(([name]) => !names.includes(name.toLowerCase())), ...headers],
  };
}

/** Splits at the first `separator`. */
export function splitOnce(text: string, separator: string): Pair {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + separator.length)];
}

export const rawQueryPairs = (query: string): Pair[] =>
  query.split('&').flatMap((part) => (part === '' ? [] : [splitOnce(part, '=')]));

export const queryPairs = (query: string): Pair[] => (query === '' ? [] : [...new URLSearchParams(query)]);

export const lowerCased = (pairs: Pair[]): Pair[] => pairs.map(([name, value]) => [name.toLowerCase(), value]);

export const decoded = (values: Record<string, string>): Record<string, string> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, unescape(value)]));

/** Every request passes through here, and a loop is several times faster than Object.fromEntries. */
function byName<Value>(pairs: Pair[], add: (value: string, known: Value | undefined) => Value): Record<string, Value> {
  const values: Record<string, Value> = {};
  for (const [name, text] of pairs) {
    const value = add(text, Object.hasOwn(values, name) ? values[name] : undefined);
    if (name !== '__proto__') values[name] = value;
    else Object.defineProperty(values, name, { value, enumerable: true, configurable: true });
  }
  return values;
}

function appended(value: string, known: string[] | undefined): string[] {
  known?.push(value);
  return known ?? [value];
}

export const lastValues = (pairs: Pair[]): Record<string, string> => byName<string>(pairs, (value) => value);
export const allValues = (pairs: Pair[]): Record<string, string[]> => byName(pairs, appended);
export const joinedValues = (pairs: Pair[]): Record<string, string> =>
  byName<string>(pairs, (value, known) => (known === undefined ? value : `${known},${value}`));

export const unlessEmpty = <Values extends object>(values: Values): Values | undefined =>
  Object.keys(values).length > 0 ? values : undefined;

/** `text/html` for `Text/HTML; charset=utf-8`. */
export const mediaTypeOf = (header = ''): string => (/^[^;,]*/.exec(header)?.[0] ?? '').trim().toLowerCase();

/** Whether a media type is in a list such as `binaryMediaTypes`, where either half may be a star. */
export const isListedType = (type: string, list: string[]): boolean =>
  list.some((listed) => [type, '*/*', type.replace(/\/.*/, '/*')].includes(listed.toLowerCase()));

/** The types that HTTP APIs and load balancers pass on as text. */
export const isTextType = (type: string): boolean => /^text\/|^application\/(javascript|(.+\+)?(json|xml))$/.test(type);

let lastTime = { second: NaN, text: '' };

/** As in `09/Apr/2015:12:34:56 +0000`. The last answer is kept, since most requests share their second. */
export function requestTimeOf(time: number): string {
  const second = Math.floor(time / 1000);
  if (second !== lastTime.second) {
    const [, day, month, year, clock] = new Date(time).toUTCString().split(' ');
    lastTime = { second, text: `${[day, month, year].join('/')}:${clock ?? ''} +0000` };
  }
  return lastTime.text;
}
