// Evaluates as much of a template as is known before a deploy, and leaves the rest in one normal form. Two spellings
// of the same value then compare as equal: scalars are text, and Fn::Sub and Fn::Join are one flat Fn::Join.
import { createHash } from 'node:crypto';
import { isRecord, nameOf, valueAt } from '@stagekit/core/internal';
import { askingNobody, type Ask } from './answers.js';
import { evaluateExpression } from './expression.js';
import { isFunction } from './json.js';
import { SUB_TOKEN } from './sub.js';
import type { StackContext, Value } from './types.js';

export interface PartialContext extends StackContext {
  accountId?: string;
  /** What a `Ref` to these parameters becomes, in place of their value. Conditions and mappings still use the value. */
  standIns?: ReadonlyMap<string, unknown>;
  /** Put before each logical id that is left in a `Ref` or `Fn::GetAtt`. */
  prefix?: string;
}

export interface PartialEvaluator {
  /** Undefined is `AWS::NoValue`, which also drops its entry from a map or a list. */
  value(node: unknown): unknown;
  /** When only AWS knows the truth, a text that changes whenever the condition's inputs do. */
  condition(name: string): boolean | string;
}

const isIntrinsic = (node: unknown): node is Record<string, unknown> => isRecord(node) && isFunction(Object.keys(node));

const isKnown = (node: unknown): boolean =>
  !isIntrinsic(node) && (typeof node !== 'object' || node === null || Object.values(node).every(isKnown));

function concatenated(parts: readonly unknown[]): unknown {
  const merged: unknown[] = [];
  for (const part of parts.flatMap(partsOf)) {
    const last = merged.at(-1);
    if (typeof part === 'string' && typeof last === 'string') merged[merged.length - 1] = last + part;
    else if (part !== '' && part !== undefined) merged.push(part);
  }
  return merged.length > 1 ? { 'Fn::Join': ['', merged] } : (merged[0] ?? '');
}

/** The pieces of a text in normal form: plain texts, and the expressions between them. */
export function partsOf(value: unknown): unknown[] {
  const join = valueAt(value, 'Fn::Join');
  return Array.isArray(join) && join[0] === '' && Array.isArray(join[1]) ? join[1] : [value];
}

export function partialEvaluator(context: PartialContext): PartialEvaluator {
  const { accountId, standIns, prefix = '', template } = context;
  const conditions = new Map<string, boolean | string>();
  const ask = ((name) => (name === 'accountId' && accountId ? accountId : askingNobody('accountId'))) as Ask;

  /** The full evaluation, or what `otherwise` gives when that needs AWS or the expression is faulty. */
  function evaluated(expression: unknown, otherwise: () => unknown): unknown {
    try {
      return evaluateExpression(expression, context, ask) satisfies Value;
    } catch (error) {
      if (nameOf(error) !== 'ServerlessError') throw error;
      return otherwise();
    }
  }

  function condition(name: string): boolean | string {
    const known = conditions.get(name);
    if (known !== undefined) return known;
    // A condition that is part of a cycle meets this entry.
    conditions.set(name, name);
    const truth = evaluated({ Condition: name }, () => {
      const inputs = JSON.stringify(value(valueAt(template.Conditions, name)) ?? name, (key, inner: unknown) =>
        key === 'Condition' && typeof inner === 'string' ? condition(inner) : inner,
      );
      return createHash('sha256').update(inputs).digest('hex');
    }) as string;
    const result = truth === 'true' || truth === 'false' ? truth === 'true' : truth;
    conditions.set(name, result);
    return result;
  }

  function ref(name: string): unknown {
    if (standIns?.has(name)) return standIns.get(name);
    const isPseudo = name.startsWith('AWS::');
    const left = { Ref: isPseudo ? name : prefix + name };
    return isPseudo || valueAt(template.Parameters, name) ? evaluated({ Ref: name }, () => left) : left;
  }

  function dotted(text: string): unknown {
    const [name = '', ...attribute] = text.split('.');
    return attribute.length === 0 ? ref(name) : { 'Fn::GetAtt': [prefix + name, attribute.join('.')] };
  }

  function sub(text: string, variables: unknown): unknown {
    const parts = text.split(SUB_TOKEN).map((part, index) => {
      if (index % 2 === 0) return part;
      if (part === '${!') return '${';
      const name = part.slice(2, -1).trim();
      const own = valueAt(variables, name);
      return own === undefined ? dotted(name) : value(own);
    });
    return concatenated(parts);
  }

  function choice([name, whenTrue, whenFalse]: unknown[]): unknown {
    const truth = condition(String(name));
    if (typeof truth === 'boolean') return value(truth ? whenTrue : whenFalse);
    return { 'Fn::If': [truth, value(whenTrue) ?? null, value(whenFalse) ?? null] };
  }

  /** A function of its arguments alone. */
  function applied(name: string, argument: unknown): unknown {
    const left = { [name]: argument };
    const [first, second] = Array.isArray(argument) ? (argument as unknown[]) : [];
    if (typeof first === 'string' && Array.isArray(second)) {
      const items: unknown[] = second;
      if (name === 'Fn::Join')
        return concatenated(items.flatMap((item, index) => (index > 0 ? [first, item] : [item])));
      if (name === 'Fn::Select') return items[Number(first)] ?? left;
    }
    if (name === 'Fn::GetAtt' && Array.isArray(argument) && argument.every((part) => typeof part === 'string')) {
      return dotted(argument.join('.'));
    }
    return isKnown(argument) ? evaluated(left, () => left) : left;
  }

  function intrinsic(node: Record<string, unknown>): unknown {
    const [name = '', argument] = Object.entries(node)[0] ?? [];
    const list: unknown[] = [argument].flat();
    const [first, second] = list;
    if (name === 'Ref' && typeof argument === 'string') return ref(argument);
    if (name === 'Fn::GetAtt' && typeof argument === 'string') return dotted(argument);
    if (name === 'Fn::Sub' && typeof first === 'string') return sub(first, second);
    if (name === 'Fn::If') return choice(list);
    if (name === 'Fn::FindInMap') {
      // Where the entry cannot be told, any edit of the map may change it.
      return evaluated(node, () => ({ [name]: value([...list, valueAt(template.Mappings, String(first))]) }));
    }
    return applied(name, value(argument));
  }

  function value(node: unknown): unknown {
    if (typeof node === 'string' || typeof node === 'number' || typeof node === 'boolean') return String(node);
    if (Array.isArray(node)) return node.map(value).filter((item) => item !== undefined);
    if (!isRecord(node)) return undefined;
    if (isFunction(Object.keys(node))) return intrinsic(node);
    const entries = Object.entries(node).map(([key, item]) => [key, value(item)]);
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  }

  return { value, condition };
}
