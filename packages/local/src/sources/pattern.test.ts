// The expected answers are those of the public recordings of EventBridge, restated with inputs of our own.
import fc from 'fast-check';
import { compileFilters, compilePattern } from './pattern';

const matches = (choices: unknown[], value: unknown) => compilePattern({ a: choices })({ a: value });

test.each<[unknown, unknown, boolean]>([
  [5, 5, true],
  [5, '5', false],
  [null, null, true],
  [null, [], false],
  ['x', ['y', 'x'], true],
  [{ exists: true }, null, true],
  [{ exists: true }, { b: 1 }, false],
  [{ exists: true }, [], false],
  [{ exists: false }, undefined, true],
  [{ prefix: 'ab' }, 'abc', true],
  [{ prefix: '1' }, 12, false],
  [{ suffix: { 'equals-ignore-case': '.PNG' } }, 'a.png', true],
  [{ 'equals-ignore-case': 'Ab' }, 'aB', true],
  [{ wildcard: 'a*b*c' }, 'a-b-b-c', true],
  [{ wildcard: 'ab*bc' }, 'abc', false],
  [{ wildcard: 'a\\*' }, 'ab', false],
  [{ numeric: ['>', 0, '<=', 5] }, 5, true],
  [{ numeric: ['>', 0] }, '3', false],
  [{ cidr: '10.0.0.0/24' }, '10.0.0.255', true],
  [{ cidr: '2001:db8::/64' }, '2001:db9::1', false],
  [{ 'anything-but': ['a', 'b'] }, 'b', false],
  [{ 'anything-but': 'a' }, null, true],
  [{ 'anything-but': 'a' }, undefined, false],
  [{ 'anything-but': { prefix: ['in', 'out'] } }, 12, true],
])('%j against %j is %s', (choice, value, expected) => {
  expect(matches([choice], value)).toBe(expected);
});

test.each<[unknown, string]>([
  ['text', '"a" must be a map, or a list'],
  [[], 'empty list'],
  [[{ prefx: 'a' }], 'unknown operator "prefx", which may be "prefix"'],
  [[{ prefix: 1 }], 'needs text for prefix'],
  [[{ numeric: ['>', 0, '>', 1] }], 'needs a comparison'],
  [[{ cidr: '10.0.0.0/33' }], 'needs a block'],
  [[{ wildcard: 'a**' }], 'two stars'],
  [[{ 'anything-but': null }], 'for anything-but'],
])('%j is refused', (a, message) => {
  expect(() => compilePattern({ a })).toThrow(message);
});

test('a dotted key and nested keys are the same', () => {
  expect(compilePattern({ 'a.b': [1] })({ a: [{ c: 2 }, { b: 1 }] })).toBe(true);
});

test('$or needs one of its choices, and the keys beside it', () => {
  const isMatch = compilePattern({ kind: ['sale'], $or: [{ total: [1] }, { gift: [true] }] });
  expect(isMatch({ kind: 'sale', gift: true })).toBe(true);
  expect(isMatch({ kind: 'refund', gift: true })).toBe(false);
});

test('a mapping without filters takes everything', () => {
  expect(compileFilters([])(() => ({}))).toBe(true);
});

test('a wildcard agrees with the regular expression that it stands for', () => {
  const word = (letters: string) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  const agrees = (pattern: string, text: string) =>
    matches([{ wildcard: pattern }], text) === new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text);
  const patterns = word('ab*').filter((pattern) => !pattern.includes('**'));
  fc.assert(fc.property(patterns, word('ab'), agrees), { seed: 17, numRuns: 2000 });
});
