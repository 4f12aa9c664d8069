// The operators of a pattern, each of which tests one plain value.
import { BlockList, isIP } from 'node:net';
import { didYouMean, isRecord, StagekitError, valueAt } from '@stagekit/core/internal';
import { chunked } from '@stagekit/core/internal/util/lists';

export type Test = (value: unknown) => boolean;
type Operator = (argument: unknown, refuse: (needs: string) => never) => Test;

export const invalidPattern = (path: string | undefined, fault: string): StagekitError =>
  new StagekitError(
    'LOCAL_INVALID_PATTERN',
    `${path === undefined ? 'The pattern' : `In the pattern, "${path}"`} ${fault}.`,
  );

const onText =
  (test: (text: string) => boolean): Test =>
  (value) =>
    typeof value === 'string' && test(value);

const affix =
  (method: 'startsWith' | 'endsWith'): Operator =>
  (argument, refuse) => {
    if (typeof argument === 'string') return onText((text) => text[method](argument));
    const anyCase = valueAt(argument, 'equals-ignore-case');
    if (typeof anyCase !== 'string') return refuse('text');
    return onText((text) => text.toLowerCase()[method](anyCase.toLowerCase()));
  };

const equalsIgnoringCase: Operator = (argument, refuse) =>
  typeof argument === 'string' ? onText((text) => text.toLowerCase() === argument.toLowerCase()) : refuse('text');

/** Searches for each part in turn, where a regular expression could take exponential time. */
const wildcard: Operator = (argument, refuse) => {
  if (typeof argument !== 'string') return refuse('text');
  const parts = [''];
  for (const [token] of argument.matchAll(/\\[\\*]|[^]/g)) {
    if (token === '*') parts.push('');
    else parts.push(`${parts.pop()}${token.slice(-1)}`);
  }
  const [first = '', ...middle] = parts;
  const last = middle.pop();
  if (middle.includes('')) return refuse('something between two stars');
  return onText((text) => {
    if (last === undefined) return text === first;
    let position = first.length;
    for (const part of middle) {
      position = text.indexOf(part, position);
      if (position < 0) return false;
      position += part.length;
    }
    return text.startsWith(first) && text.endsWith(last) && position <= text.length - last.length;
  });
};

const COMPARISONS: Record<string, ((value: number, bound: number) => boolean) | undefined> = {
  '<': (value, bound) => value < bound,
  '<=': (value, bound) => value <= bound,
  '=': (value, bound) => value === bound,
  '>=': (value, bound) => value >= bound,
  '>': (value, bound) => value > bound,
};

const numeric: Operator = (argument, refuse) => {
  const pairs = chunked<unknown>(Array.isArray(argument) ? argument : [], 2);
  const isWellFormed = /^([<>]?=|[<>]|>=? <=?)$/.test(pairs.map(([sign]) => String(sign)).join(' '));
  if (!isWellFormed || pairs.some(([, bound]) => typeof bound !== 'number')) {
    return refuse('a comparison such as [">", 0], or a range such as [">", 0, "<=", 5],');
  }
  return (value) =>
    typeof value === 'number' && pairs.every(([sign, bound]) => COMPARISONS[String(sign)]?.(value, bound as number));
};

const cidr: Operator = (argument, refuse) => {
  const [, address = '', bits] = (typeof argument === 'string' && /^(.+)\/(\d+)$/.exec(argument)) || [];
  const version = isIP(address);
  if (version === 0 || Number(bits) > (version === 4 ? 32 : 128)) return refuse('a block such as 10.0.0.0/24');
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const block = new BlockList();
  block.addSubnet(address, Number(bits), family);
  return onText((text) => isIP(text) === version && block.check(text, family));
};

const NEGATABLE: Record<string, Operator> = {
  'equals-ignore-case': equalsIgnoringCase,
  prefix: affix('startsWith'),
  suffix: affix('endsWith'),
  wildcard,
};

const anythingBut: Operator = (argument, refuse) => {
  const [name, inner] = (isRecord(argument) ? Object.entries(argument)[0] : undefined) ?? ['', argument];
  const operator = valueAt(NEGATABLE, name) as Operator | undefined;
  const tests = [inner].flat().map((one: unknown): Test => {
    if (name === '' && (typeof one === 'string' || typeof one === 'number')) return (value) => value === one;
    const isUsable = typeof one === 'string' && (one !== '' || !name.endsWith('fix'));
    return operator && isUsable ? operator(one, refuse) : refuse('text or numbers, or an operator on text,');
  });
  return (value) => !tests.some((test) => test(value));
};

const OPERATORS: Record<string, Operator> = { ...NEGATABLE, 'anything-but': anythingBut, cidr, numeric };

export function operatorTest(name: string, argument: unknown, path: string): Test {
  const operator = valueAt(OPERATORS, name) as Operator | undefined;
  if (!operator) {
    const hint = didYouMean(name, [...Object.keys(OPERATORS), 'exists']).replace(
      / Did you mean (.*)\?/,
      ', which may be $1',
    );
    throw invalidPattern(path, `has the unknown operator "${name}"${hint}`);
  }
  return operator(argument, (needs) => {
    throw invalidPattern(path, `needs ${needs} for ${name}`);
  });
}
