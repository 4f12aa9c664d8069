import { bulleted, messageOf, nameOf, StagekitError, type Environment } from '@stagekit/core/internal';
import { isNotLocal, type LocalStack } from './stack.js';

function textOf(written: unknown, stack: LocalStack): string | undefined {
  const value = stack.value(written);
  if (typeof value !== 'object')
    return value === undefined ? undefined : (value as boolean | number | string).toString();
  throw new StagekitError('UNRESOLVABLE_VALUE', 'It is a list or a map, and a variable holds text.');
}

/** The variables as text. One that names something which is not local is left out, with a warning. */
export function resolveEnvironment(
  variables: Environment,
  stack: LocalStack,
  warn: (message: string) => void,
): Record<string, string> {
  const values: Record<string, string> = {};
  const faults: string[] = [];
  for (const [name, written] of Object.entries(variables)) {
    try {
      const text = textOf(written, stack);
      if (text !== undefined) values[name] = text;
    } catch (error) {
      if (nameOf(error) !== 'ServerlessError') throw error;
      if (isNotLocal(error)) warn(`The variable ${name} is left unset. ${messageOf(error)}`);
      else faults.push(`${name}: ${messageOf(error)}`);
    }
  }
  if (faults.length === 0) return values;
  throw new StagekitError('UNRESOLVED_VARIABLES', bulleted('These variables cannot be resolved locally:', faults));
}
