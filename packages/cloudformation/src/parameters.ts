import { valueAt } from '@stagekit/core/internal';
import { unresolvable } from './faults.js';
import { textOf, type Scope } from './scope.js';
import type { Value } from './types.js';

const NO_ECHO_MASK = /^\*{4,}$/;
const SSM_TYPE = /^AWS::SSM::Parameter::Value<(.+)>$/;

function deployedText(name: string, { ask, context }: Scope): string {
  const text = valueAt(ask('stack', context.stackName).parameters, name) as string | undefined;
  const wayOut = 'Give it in provider.stackParameters or refMap.';
  if (text === undefined) throw unresolvable(`Parameter "${name}" has no value. ${wayOut}`);
  if (NO_ECHO_MASK.test(text)) throw unresolvable(`Parameter "${name}" is NoEcho, so AWS hides its value. ${wayOut}`);
  return text;
}

function writtenText(name: string, declaration: unknown, scope: Scope): string {
  const given = valueAt(scope.context.parameters, name);
  const written = given === undefined ? valueAt(declaration, 'Default') : given;
  if (written === undefined || written === null) return deployedText(name, scope);
  return textOf(scope.evaluate(written), `Parameter "${name}"`);
}

/** The given value, else the default, else the deployed one; read from SSM and split as its type says. */
export function parameterValue(name: string, declaration: unknown, scope: Scope): Value {
  const declaredType = String(valueAt(declaration, 'Type'));
  const storedType = SSM_TYPE.exec(declaredType)?.[1];
  const written = writtenText(name, declaration, scope);
  const text = storedType === undefined ? written : scope.ask('ssmParameter', written);
  const isList = /^(CommaDelimitedList$|List<)/.test(storedType ?? declaredType);
  return isList ? text.split(',').map((item) => item.trim()) : text;
}
