// API Gateway runs on Java: its patterns are Java's, and templates call the methods of Java's classes.
import { isRecord, messageOf, StagekitError } from '@stagekit/core/internal';

function regExpOf(pattern: string, wrap: (source: string) => string, flags = ''): RegExp {
  const [prefix = '', inline = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  return new RegExp(wrap(pattern.slice(prefix.length)), flags + inline);
}

const whole = (source: string): string => `^(?:${source})$`;
const anywhere = (source: string): string => source;

/** A pattern that must match a whole text. `place` names it in an error. */
export function javaPattern(pattern: string, place: string): RegExp {
  try {
    return regExpOf(pattern, whole);
  } catch (cause) {
    const message = `The ${place} is not a regular expression: ${messageOf(cause)}`;
    throw new StagekitError('OFFLINE_INVALID_PATTERN', message, { cause });
  }
}

/** In Java a backslash quotes the next character of a replacement, and `$0` is the whole match. */
const replacementOf = (text: string): string =>
  text.replace(/\\(.)|\$0/gs, (_match, quoted?: string) => (quoted === undefined ? '$&' : quoted.replace('$', '$$$$')));

function split(text: string, pattern: string, limit: number): string[] {
  const parts: string[] = [];
  let from = 0;
  for (const { index, 0: match } of text.matchAll(regExpOf(pattern, anywhere, 'g'))) {
    if (limit > 0 && parts.length === limit - 1) break;
    if (index > 0 || match !== '') parts.push(text.slice(from, index));
    from = index + match.length;
  }
  parts.push(text.slice(from));
  while (limit === 0 && text !== '' && parts.at(-1) === '') parts.pop();
  return parts;
}

/** Lists that came out of JSON. API Gateway prints them as JSON again, unlike a template's own. */
const jsonLists = new WeakSet<object>();

/** Marks the lists within a parsed value as coming from JSON. */
export function fromJson<Value>(value: Value): Value {
  const pending: unknown[] = [value];
  while (pending.length > 0) {
    const next = pending.pop();
    if (Array.isArray(next)) jsonLists.add(next);
    if (typeof next === 'object' && next !== null) for (const item of Object.values(next)) pending.push(item);
  }
  return value;
}

/** As Java prints a value: `{a=1, b=2}` for a map, and `[a, b]` for a list. */
function javaText(value: unknown): string {
  if (Array.isArray(value)) return jsonLists.has(value) ? JSON.stringify(value) : `[${value.map(javaText).join(', ')}]`;
  if (!isRecord(value)) return String(value);
  // The engine leaves a function of its own in a map whose method it calls.
  const entries = Object.entries(value).filter(([, item]) => typeof item !== 'function');
  return `{${entries.map(([key, item]) => `${key}=${javaText(item)}`).join(', ')}}`;
}

/** What a template writes for a value. For null, that is nothing. */
export const textOf = (value: unknown): string => javaText(value ?? '');

/** Velocity compares values of different kinds by their text. */
export function javaEquals(left: unknown, right: unknown): boolean {
  if (typeof left === 'number' && typeof right === 'number') return left === right;
  return textOf(left) === textOf(right);
}

type Method<Target> = (target: Target, first: string, second: string) => unknown;

const STRING: Record<string, Method<string>> = {
  contains: (text, part) => text.includes(part),
  equalsIgnoreCase: (text, other) => text.toLowerCase() === other.toLowerCase(),
  isEmpty: (text) => text === '',
  length: (text) => text.length,
  matches: (text, pattern) => regExpOf(pattern, whole).test(text),
  replace: (text, part, by) => text.replaceAll(part, () => by),
  replaceAll: (text, pattern, by) => text.replace(regExpOf(pattern, anywhere, 'g'), replacementOf(by)),
  replaceFirst: (text, pattern, by) => text.replace(regExpOf(pattern, anywhere), replacementOf(by)),
  split: (text, pattern, limit) => split(text, pattern, Number(limit)),
};

const LIST: Record<string, Method<unknown[]>> = {
  contains: (list, item) => list.map(String).includes(item),
  isEmpty: (list) => list.length === 0,
};

const MAP: Record<string, Method<Record<string, unknown>>> = {
  containsKey: (map, key) => Object.hasOwn(map, key),
  // The engine has the next two, but not for a map with a key of their name, as in `?size=20`.
  keySet: (map) => Object.keys(map),
  size: (map) => Object.keys(map).length,
  isEmpty: (map) => Object.keys(map).length === 0,
  values: (map) => Object.values(map),
};

/** The Java method of that name, where the template engine has none or JavaScript's does something else. */
export function javaMethod(target: unknown, name: string): ((args: unknown[]) => unknown) | undefined {
  if (name === 'toString') return () => javaText(target);
  if (name === 'equals') return ([other]) => other === target;
  const bind = <Target>(methods: Record<string, Method<Target>>, on: Target): ReturnType<typeof javaMethod> => {
    const method = Object.hasOwn(methods, name) ? methods[name] : undefined;
    return method && (([first = '', second = '']) => method(on, String(first), String(second)));
  };
  if (typeof target === 'string') return bind(STRING, target);
  if (Array.isArray(target)) return bind(LIST, target);
  return isRecord(target) ? bind(MAP, target) : undefined;
}
