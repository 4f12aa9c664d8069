// The pattern language of EventBridge, which Lambda's filters and SNS's filter policies share.
import { isRecord } from '@stagekit/core/internal';
import { invalidPattern, operatorTest, type Test } from './pattern-operators.js';

/** The plain values of an event, by their dotted path. A list counts as each of its items. */
type Leaves = Map<string, unknown[]>;
type Matcher = (leaves: Leaves) => boolean;

const joined = (path: string | undefined, key: string): string => (path === undefined ? key : `${path}.${key}`);

function leavesOf(event: unknown): Leaves {
  const leaves: Leaves = new Map();
  // A list of its own and no recursion, since a message can be nested to any depth.
  const open: [string | undefined, unknown][] = [[undefined, event]];
  for (const [path, value] of open) {
    if (Array.isArray(value)) for (const item of value) open.push([path, item]);
    else if (isRecord(value)) for (const [key, inner] of Object.entries(value)) open.push([joined(path, key), inner]);
    else if (value !== undefined && path !== undefined) {
      const values = leaves.get(path);
      if (values) values.push(value);
      else leaves.set(path, [value]);
    }
  }
  return leaves;
}

function choiceMatcher(choice: unknown, path: string): Matcher {
  if (Array.isArray(choice)) throw invalidPattern(path, 'has a list within its list');
  const [operator, ...others] = isRecord(choice) ? Object.entries(choice) : [];
  if (isRecord(choice) && (!operator || others.length > 0))
    throw invalidPattern(path, 'needs one operator in each map');
  if (operator?.[0] === 'exists') {
    if (typeof operator[1] !== 'boolean') throw invalidPattern(path, 'needs true or false for exists');
    return (leaves) => leaves.has(path) === operator[1];
  }
  const test: Test = operator ? operatorTest(...operator, path) : (value) => value === choice;
  return (leaves) => leaves.get(path)?.some(test) ?? false;
}

const anyOf =
  (matchers: Matcher[]): Matcher =>
  (leaves) =>
    matchers.some((matches) => matches(leaves));

function matcherOf(pattern: unknown, path: string | undefined): Matcher {
  if (!isRecord(pattern)) throw invalidPattern(path, 'must be a map, or a list of values');
  const matchers = Object.entries(pattern).map(([key, inner]) => {
    const innerPath = joined(path, key);
    if (!Array.isArray(inner)) return matcherOf(inner, innerPath);
    if (inner.length === 0) throw invalidPattern(innerPath, 'has an empty list');
    return anyOf(inner.map((choice) => (key === '$or' ? matcherOf(choice, path) : choiceMatcher(choice, innerPath))));
  });
  return (leaves) => matchers.every((matches) => matches(leaves));
}

/** Throws if AWS would refuse the pattern. */
export function compilePattern(pattern: unknown): (event: unknown) => boolean {
  const matches = matcherOf(pattern, undefined);
  return (event) => matches(leavesOf(event));
}

/** A mapping's filters, of which one must match. */
export function compileFilters(patterns: unknown[]): (view: () => unknown) => boolean {
  const matches = anyOf(patterns.map((pattern) => matcherOf(pattern, undefined)));
  return (view) => patterns.length === 0 || matches(leavesOf(view()));
}
