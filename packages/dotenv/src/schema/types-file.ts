// TypeScript declarations for `process.env`, and for each function's environment.
import { valueAt, type Environment } from '@stagekit/core/internal';
import type { Declaration } from './declarations.js';

export interface TypedService {
  declarations: Declaration[];
  /** The env files' names that every function gets. */
  injected: string[];
  /** Whether the settings keep a name from the functions. */
  isWithheld: (name: string) => boolean;
  provider: Environment;
  functions: Record<string, Environment>;
}

const isSet = (environment: Environment, name: string): boolean => (valueAt(environment, name) ?? null) !== null;

const quoted = (text: string): string => (/^[\w .:/-]*$/.test(text) ? `'${text}'` : JSON.stringify(text));

const keyOf = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : quoted(name));

function commentOf(description: string | undefined): string[] {
  const lines =
    description
      ?.trim()
      .replaceAll('*/', '*\\/')
      .split(/\r\n?|\n/) ?? [];
  if (lines.length <= 1) return lines.map((line) => `/** ${line} */`);
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

export function typesFile({ declarations, injected, isWithheld, provider, functions }: TypedService): string {
  const declared = new Map(declarations.map((declaration) => [declaration.name, declaration]));
  const own = Object.values(functions);
  const isOfSomeFunction = (name: string): boolean => own.some((environment) => isSet(environment, name));

  /** Whether the provider has the name on every machine and in every stage. */
  function isCertain(name: string): boolean {
    const declaration = declared.get(name);
    // Beside a schema, what only an env file sets is promised by nothing.
    if (!declaration) return isSet(provider, name) || (declared.size === 0 && injected.includes(name));
    const isPromised = declaration.default !== undefined || (declaration.isRequired && !declaration.stages);
    if (isSet(provider, name)) return isPromised;
    return isPromised && !isWithheld(name) && (injected.includes(name) || !isOfSomeFunction(name));
  }

  function propertyOf(name: string, isThere: boolean): string[] {
    const declaration = declared.get(name);
    // The members of a secret's enum are its possible values.
    const type = declaration?.enum && !declaration.isSecret ? declaration.enum.map(quoted).join(' | ') : 'string';
    return [...commentOf(declaration?.description), `${keyOf(name)}${isThere ? '' : '?'}: ${type};`];
  }

  const isSureIn = (environment: Environment, name: string): boolean => {
    if (!Object.hasOwn(environment, name)) return isCertain(name);
    const declaration = declared.get(name);
    return (
      isSet(environment, name) &&
      (!declaration || declaration.default !== undefined || (declaration.isRequired && !declaration.stages))
    );
  };
  const sharedNames = new Set([
    ...injected,
    ...Object.keys(provider),
    ...[...declared.keys()].filter((name) => !isOfSomeFunction(name)),
  ]);
  const propertiesOf = (names: Iterable<string>, isThere: (name: string) => boolean): string[] =>
    [...new Set(names)].sort().flatMap((name) => propertyOf(name, isThere(name)));
  const ofProcess = propertiesOf([...sharedNames, ...own.flatMap((environment) => Object.keys(environment))], (name) =>
    own.length === 0 ? isCertain(name) : own.every((environment) => isSureIn(environment, name)),
  );
  const ofFunctions = Object.entries(functions).flatMap(([key, environment]) => [
    `${keyOf(key)}: {`,
    ...indented(propertiesOf([...sharedNames, ...Object.keys(environment)], (name) => isSureIn(environment, name))),
    '};',
  ]);
  return [
    '// Written by "sls dotenv --types". Run that again in place of editing this file.',
    '',
    'interface FunctionEnvironments {',
    ...indented(ofFunctions),
    '}',
    '',
    "/** A function's variables by its key, as in `process.env as FunctionEnv['api']`. */",
    'export type FunctionEnv = FunctionEnvironments;',
    '',
    'declare global {',
    '  type FunctionEnv = FunctionEnvironments;',
    '',
    '  namespace NodeJS {',
    '    interface ProcessEnv {',
    ...indented(indented(indented(ofProcess))),
    '    }',
    '  }',
    '}',
    '',
  ].join('\n');
}
