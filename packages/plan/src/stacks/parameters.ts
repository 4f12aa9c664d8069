// The values that a template's parameters have, in the form that the partial evaluator takes.
import { valueAt, type Template } from '@stagekit/core/internal';

export type ParameterValues = Record<string, unknown>;

const MASK = /^\*{4,}$/;

export const isNoEcho = (declaration: unknown): boolean => String(valueAt(declaration, 'NoEcho')) === 'true';

/** Numbers the values of `NoEcho` parameters, so that they can be compared without ever being in a resource. */
export class HiddenValues {
  readonly #numbers = new Map<string, number>();

  standIn(name: string, value: string): object {
    if (!this.#numbers.has(value)) this.#numbers.set(value, this.#numbers.size + 1);
    return { Ref: `${name}, hidden value ${this.#numbers.get(value)}` };
  }

  /** The values so far. */
  all(): string[] {
    return [...this.#numbers.keys()];
  }
}

/** A `null` is a value that only AWS knows, which keeps the evaluator from taking the default for it. */
export function bindParameters(
  template: Template,
  given: ParameterValues,
  hidden: HiddenValues,
): { parameters: ParameterValues; standIns: Map<string, unknown> } {
  const parameters: ParameterValues = {};
  const standIns = new Map<string, unknown>();
  for (const [name, declaration] of Object.entries(template.Parameters ?? {})) {
    const value =
      Object.hasOwn(given, name) && given[name] !== undefined ? given[name] : valueAt(declaration, 'Default');
    if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') {
      const text = String(value);
      parameters[name] = text;
      if (isNoEcho(declaration)) standIns.set(name, hidden.standIn(name, text));
      else if (String(declaration.Type).startsWith('AWS::SSM::Parameter::Value'))
        standIns.set(name, { Ref: `ssm:${text}` });
    } else {
      parameters[name] = null;
      // A nested stack was handed something that refers to its parent's resources.
      if (value !== null && value !== undefined) standIns.set(name, value);
    }
  }
  return { parameters, standIns };
}

/** The values before and after a deploy that gives `given`, where `null` keeps the deployed value. */
export function parametersAcrossDeploy(
  deployed: Record<string, string>,
  given: ParameterValues,
): Record<'before' | 'after', ParameterValues> {
  // AWS hides the value of a NoEcho parameter, so it is taken to be the one given now, or else the old default.
  const before = Object.fromEntries(
    Object.entries(deployed).map(([name, value]) => [name, MASK.test(value) ? given[name] : value]),
  );
  const after = Object.fromEntries(
    Object.entries(given).map(([name, value]) => [name, value === null ? (before[name] ?? null) : value]),
  );
  return { before, after };
}
