// What `custom.dotenv.schema` adds to the loaded variables. It reads the schema as written, and passes over its faults,
// since only the commands that check the schema may be stopped by it.
import { isRecord, valueAt } from '@stagekit/core/internal';
import type { Shell, Variable } from './layer.js';

export const SCHEMA_PLACE = 'custom.dotenv.schema';

export const declaredNames = (schema: unknown): string[] => (isRecord(schema) ? Object.keys(schema) : []);

/** A value as a function gets it. */
export const asVariableText = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));

export interface WrittenNames {
  provider: unknown;
  /** Each function's `environment`. */
  functions: unknown[];
}

const sets = (environment: unknown, name: string): boolean => (valueAt(environment, name) ?? null) !== null;

/** The files' variables, with the declared names that only the shell sets, and the defaults of those that nothing sets. */
export function withDeclared(
  { variables, shell }: { variables: ReadonlyMap<string, Variable>; shell: Shell },
  schema: unknown,
  { provider, functions }: WrittenNames,
): Map<string, Variable> {
  const all = new Map(variables);
  for (const name of declaredNames(schema).filter((one) => !all.has(one) && !sets(provider, one))) {
    const fromShell = Object.hasOwn(shell, name) ? shell[name] : undefined;
    const fallback = valueAt(schema, name, 'default') ?? undefined;
    // What one function takes from the shell, as `${env:TOKEN}`, must not spread to the others.
    if (fromShell !== undefined && !functions.some((environment) => sets(environment, name))) {
      all.set(name, { value: fromShell, source: 'shell', overrode: [] });
    } else if (fallback !== undefined) {
      all.set(name, { value: asVariableText(fallback), source: { file: SCHEMA_PLACE }, overrode: [] });
    }
  }
  return all;
}
