import { isDeepStrictEqual } from 'node:util';
import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { sideBySide } from './answers.js';
import { subnetsOf } from './cidr.js';
import { malformed, unresolvable } from './faults.js';
import { toJsonString } from './json.js';
import { dottedReference, getAtt, importValue, ref } from './references.js';
import { argumentsOf, joined, listOf, textOf, wholeNumberOf, type Intrinsic, type Scope } from './scope.js';
import { sub } from './sub.js';
import type { Value } from './types.js';

const evaluated = (argument: unknown, scope: Scope, name: string, form: string[]): Value[] =>
  sideBySide(argumentsOf(argument, name, form), scope.evaluate);

export function truthOf(value: Value, name: string): boolean {
  if (value === 'true' || value === 'false') return value === 'true';
  throw malformed(name, 'a condition');
}

function truths(argument: unknown, scope: Scope, name: string): boolean[] {
  if (!Array.isArray(argument) || argument.length === 0) throw malformed(name, 'a list of conditions');
  return sideBySide(argument, (item) => truthOf(scope.evaluate(item), name));
}

function conditionNamed(argument: unknown, scope: Scope, name: string): boolean {
  if (typeof argument !== 'string') throw malformed(name, "a condition's name");
  return scope.condition(argument);
}

const findInMap: Intrinsic = (argument, scope) => {
  const fallback = Array.isArray(argument) && argument.length === 4 ? valueAt(argument[3], 'DefaultValue') : undefined;
  const keys = fallback === undefined ? argument : (argument as unknown[]).slice(0, 3);
  let found: unknown = scope.context.template.Mappings;
  let place = 'Mappings';
  for (const value of evaluated(keys, scope, 'Fn::FindInMap', ['map', 'key', 'second key'])) {
    const key = textOf(value, 'Fn::FindInMap');
    const next = valueAt(found, key) ?? undefined;
    if (next === undefined) {
      if (fallback !== undefined) return scope.evaluate(fallback);
      throw unresolvable(`${place} has no "${key}".${didYouMean(key, isRecord(found) ? Object.keys(found) : [])}`);
    }
    [found, place] = [next, `${place}.${key}`];
  }
  return scope.evaluate(found);
};

export const INTRINSICS: Record<string, Intrinsic> = {
  Condition: (argument, scope) => String(conditionNamed(argument, scope, 'Condition')),
  Ref: (argument, scope) => ref(textOf(scope.evaluate(argument), 'Ref'), scope),
  'Fn::And': (argument, scope) => String(truths(argument, scope, 'Fn::And').every(Boolean)),
  'Fn::Base64': (argument, scope) => Buffer.from(textOf(scope.evaluate(argument), 'Fn::Base64')).toString('base64'),
  'Fn::Cidr': (argument, scope) => {
    const [block, count, bits] = evaluated(argument, scope, 'Fn::Cidr', ['address block', 'count', 'bits']);
    return subnetsOf(
      textOf(block, 'Fn::Cidr'),
      wholeNumberOf(count, 'Fn::Cidr', 'count'),
      wholeNumberOf(bits, 'Fn::Cidr', 'bits'),
    );
  },
  'Fn::Equals': (argument, scope) => {
    const [one, other] = evaluated(argument, scope, 'Fn::Equals', ['value', 'value']);
    return String(isDeepStrictEqual(one, other));
  },
  'Fn::FindInMap': findInMap,
  'Fn::GetAtt': (argument, scope) => {
    if (typeof argument === 'string' && argument.includes('.')) return dottedReference(argument, scope);
    if (!Array.isArray(argument) || argument.length < 2) throw malformed('Fn::GetAtt', '[resource, attribute]');
    // YAML's short form may have split a dotted attribute further.
    const [logicalId = '', ...path] = sideBySide(argument, (item) => textOf(scope.evaluate(item), 'Fn::GetAtt'));
    return getAtt(logicalId, path.join('.'), scope);
  },
  'Fn::GetAZs': (argument, { ask, context, evaluate }) =>
    ask('availabilityZones', textOf(evaluate(argument ?? ''), 'Fn::GetAZs') || context.region),
  'Fn::If': (argument, scope) => {
    const [name, whenTrue, whenFalse] = argumentsOf(argument, 'Fn::If', ['condition', 'if true', 'if false']);
    return scope.evaluate(conditionNamed(name, scope, 'Fn::If') ? whenTrue : whenFalse);
  },
  'Fn::ImportValue': (argument, scope) => importValue(textOf(scope.evaluate(argument), 'Fn::ImportValue'), scope),
  'Fn::Join': (argument, scope) => {
    const [separator, list] = evaluated(argument, scope, 'Fn::Join', ['separator', 'list']);
    const parts = listOf(list, 'Fn::Join').map((part) => textOf(part, 'Fn::Join'));
    return joined(parts, textOf(separator, 'Fn::Join'));
  },
  'Fn::Length': (argument, scope) => String(listOf(scope.evaluate(argument), 'Fn::Length').length),
  'Fn::Not': (argument, scope) => String(!truths(argumentsOf(argument, 'Fn::Not', ['condition']), scope, 'Fn::Not')[0]),
  'Fn::Or': (argument, scope) => String(truths(argument, scope, 'Fn::Or').some(Boolean)),
  'Fn::Select': (argument, scope) => {
    const [position, list] = evaluated(argument, scope, 'Fn::Select', ['index', 'list']);
    const [index, items] = [wholeNumberOf(position, 'Fn::Select', 'index'), listOf(list, 'Fn::Select')];
    if (index >= items.length) throw unresolvable(`Fn::Select has no index ${index} in a list of ${items.length}.`);
    return items[index];
  },
  'Fn::Split': (argument, scope) => {
    const [separator, text] = evaluated(argument, scope, 'Fn::Split', ['separator', 'text']);
    if (separator === '') throw malformed('Fn::Split', 'a separator that is not empty');
    return textOf(text, 'Fn::Split').split(textOf(separator, 'Fn::Split'));
  },
  'Fn::Sub': sub,
  'Fn::ToJsonString': toJsonString,
};
