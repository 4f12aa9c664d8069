import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { remembered, sideBySide, type Ask } from './answers.js';
import { unresolvable } from './faults.js';
import { INTRINSICS, truthOf } from './intrinsics.js';
import { MAX_DEPTH, tooDeep, type Intrinsic } from './scope.js';
import type { StackContext, Value } from './types.js';

function intrinsicOf(expression: object): [Intrinsic, unknown] {
  const entries = Object.entries(expression) as [string, unknown][];
  const [name, argument] = entries[0] ?? [];
  if (name === undefined || entries.length > 1) throw unresolvable('It is a map, where text or a function belongs.');
  const intrinsic = valueAt(INTRINSICS, name) as Intrinsic | undefined;
  if (intrinsic) return [intrinsic, argument];
  const known = Object.keys(INTRINSICS);
  const prefixed = known.find((one) => one.toLowerCase() === `fn::${name.toLowerCase()}`);
  throw unresolvable(`"${name}" is an unknown function.${didYouMean(prefixed ?? name, known)}`);
}

/** One pass over an expression, with the answers that `ask` has by now. */
export function evaluateExpression(root: unknown, context: StackContext, ask: Ask): Value {
  // Conditions and YAML aliases can be reached along exponentially many paths, so each is worked out once.
  const known = new Map<object, () => Value>();
  const openConditions: string[] = [];

  function condition(name: string, depth: number): boolean {
    const { Conditions } = context.template;
    const definition = valueAt(Conditions, name);
    if (definition === undefined) {
      throw unresolvable(`There is no condition "${name}".${didYouMean(name, Object.keys(Conditions ?? {}))}`);
    }
    if (openConditions.includes(name)) {
      const cycle = [...openConditions.slice(openConditions.indexOf(name)), name];
      throw unresolvable(`Its conditions form a cycle: ${cycle.join(' -> ')}.`);
    }
    if (openConditions.length >= MAX_DEPTH) throw tooDeep();
    openConditions.push(name);
    try {
      // Naming a condition is no level of its own.
      return truthOf(evaluate(definition, depth - 1), `Condition "${name}"`);
    } finally {
      openConditions.pop();
    }
  }

  function compound(expression: object, depth: number): Value {
    if (depth >= MAX_DEPTH + (Array.isArray(expression) ? 1 : 0)) throw tooDeep();
    if (Array.isArray(expression)) {
      const items = sideBySide(expression, (item) => evaluate(item, Array.isArray(item) ? depth + 1 : depth));
      return items.filter((item) => item !== undefined);
    }
    const [intrinsic, argument] = intrinsicOf(expression);
    return intrinsic(argument, {
      context,
      ask,
      evaluate: (inner) => evaluate(inner, depth + 1),
      condition: (name) => condition(name, depth + 1),
    });
  }

  function evaluate(expression: unknown, depth: number): Value {
    if (typeof expression === 'string') return expression;
    if (typeof expression === 'number' || typeof expression === 'boolean') return String(expression);
    // An unquoted YAML date reaches the template in this form.
    if (expression instanceof Date) return expression.toISOString();
    if (!isRecord(expression) && !Array.isArray(expression)) throw unresolvable('A part of it is null or missing.');
    const outcome = known.get(expression) ?? remembered(() => compound(expression, depth));
    known.set(expression, outcome);
    return outcome();
  }

  return evaluate(root, 0);
}
