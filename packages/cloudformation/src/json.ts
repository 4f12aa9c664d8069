import { isRecord } from '@stagekit/core/internal';
import { sideBySide } from './answers.js';
import { malformed } from './faults.js';
import { joined, MAX_DEPTH, tooDeep, type Intrinsic, type Scope } from './scope.js';

export const isFunction = (keys: string[]): boolean => keys.length === 1 && /^(Ref$|Fn::)/.test(keys[0] ?? '');

/** Undefined for `AWS::NoValue`, which drops its entry. */
function jsonOf(node: unknown, scope: Scope, depth: number): string | undefined {
  if (depth > MAX_DEPTH) throw tooDeep();
  if (!isRecord(node) && !Array.isArray(node)) return JSON.stringify(node);
  if (isFunction(Object.keys(node))) return JSON.stringify(scope.evaluate(node));
  const entries = sideBySide(Object.entries(node), ([key, item]) => {
    const json = jsonOf(item, scope, depth + 1);
    if (json === undefined) return [];
    return [Array.isArray(node) ? json : `${JSON.stringify(key)}:${json}`];
  });
  const body = joined(entries.flat(), ',');
  return Array.isArray(node) ? `[${body}]` : `{${body}}`;
}

export const toJsonString: Intrinsic = (argument, scope) => {
  if (!isRecord(argument) && !Array.isArray(argument)) throw malformed('Fn::ToJsonString', 'a map or a list');
  return jsonOf(argument, scope, 0);
};
