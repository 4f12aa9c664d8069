import { codeOf, messageOf, nameOf, type Environment } from '@stagekit/core/internal';
import { askingNobody, askingOnce, untilAnswered, type Ask } from './answers.js';
import { withDynamicReferences } from './dynamic.js';
import { evaluateExpression } from './expression.js';
import { unresolvable } from './faults.js';
import type { Lookups, StackContext } from './types.js';

export interface Failure {
  name: string;
  /** `NEEDS_AWS`, `STACK_NOT_DEPLOYED`, `UNRESOLVABLE_VALUE`, or the code of a failed AWS call. */
  code: string;
  /** Whole sentences, which quote no value. */
  cause: string;
}

export interface EvaluatedEnvironment {
  /** Without the variables that failed, and those that are null or `AWS::NoValue`. */
  values: Record<string, string>;
  failures: Failure[];
}

type Outcome = { name: string; text: string | undefined } | Failure;

function variableText(expression: unknown, context: StackContext, ask: Ask): string | undefined {
  if (expression === null || expression === undefined) return undefined;
  const value = evaluateExpression(expression, context, ask);
  if (Array.isArray(value)) throw unresolvable('It is a list, and a variable holds text. Wrap it in Fn::Join.');
  return value === undefined ? undefined : withDynamicReferences(value, ask);
}

function failureOf(name: string, error: unknown): Failure {
  if (nameOf(error) !== 'ServerlessError') throw error;
  return { name, code: codeOf(error) ?? 'UNRESOLVABLE_VALUE', cause: messageOf(error) };
}

const gathered = (outcomes: Outcome[]): EvaluatedEnvironment => ({
  values: Object.fromEntries(
    outcomes.flatMap((outcome) =>
      'text' in outcome && outcome.text !== undefined ? [[outcome.name, outcome.text]] : [],
    ),
  ),
  failures: outcomes.filter((outcome) => 'cause' in outcome),
});

/** Evaluates what needs no AWS. Every other variable is a failure with the code `NEEDS_AWS`. */
export function evaluateEnvironmentSync(variables: Environment, context: StackContext): EvaluatedEnvironment {
  return gathered(
    Object.entries(variables).map(([name, expression]) => {
      try {
        return { name, text: variableText(expression, context, askingNobody) };
      } catch (error) {
        return failureOf(name, error);
      }
    }),
  );
}

export type EnvironmentEvaluator = (variables: Environment, context: StackContext) => Promise<EvaluatedEnvironment>;

/** An evaluator that makes each look-up once, however many environments it is given, and only when a value needs it. */
export function environmentEvaluator(lookups: Lookups): EnvironmentEvaluator {
  const ask = askingOnce(lookups);
  return async (variables, context) => {
    const outcomes = Object.entries(variables).map(([name, expression]) =>
      untilAnswered(() => variableText(expression, context, ask)).then(
        (text): Outcome => ({ name, text }),
        (error: unknown) => failureOf(name, error),
      ),
    );
    return gathered(await Promise.all(outcomes));
  };
}
