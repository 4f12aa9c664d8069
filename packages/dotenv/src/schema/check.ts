// Holds a service's variables against its schema. It works on plain data, and calls nothing.
import { nearestOf, valueAt, type Environment, type Protection } from '@stagekit/core/internal';
import { describePlace, type Variable } from '@stagekit/envfile/internal';
import { SCHEMA_PLACE } from '@stagekit/envfile/internal/declared';
import type { Declaration } from './declarations.js';
import { faultOf } from './value.js';

export interface Subject {
  stage: string;
  /** The env files' variables, with what the schema adds. */
  loaded: ReadonlyMap<string, Variable>;
  /** Those of them that every function gets. */
  injected: ReadonlySet<string>;
  /** Those of them that only stand in for a secret in a local run. */
  standIns: ReadonlySet<string>;
  provider: Environment;
  /** Each function's own `environment`, by key. */
  functions: Record<string, Environment>;
  /** The functions whose values are checked. The others only count as setting a name. */
  checkedKeys: string[];
  liveNames: string[];
  isShipping: boolean;
  /** Whether a plugin turns `#{…}` into a reference. */
  hasSubVariables: boolean;
  protectionOf: (name: string, value: unknown, functionKey?: string) => Protection;
  /** As in `serverless.yml:12`. */
  placeOf: (path: string[]) => string;
}

interface Occurrence {
  value: unknown;
  place: () => string;
  /** False for a name of the env files that no function gets. */
  isShipped: boolean;
  functionKey?: string;
}

const isSet = (value: unknown): boolean => value !== undefined && value !== null;

function occurrencesOf(name: string, subject: Subject): Occurrence[] {
  const { loaded, injected, provider, functions, checkedKeys, placeOf } = subject;
  const variable = subject.standIns.has(name) ? undefined : loaded.get(name);
  const fromFiles = variable && {
    value: variable.value,
    isShipped: injected.has(name),
    place: (): string => {
      if (variable.source === 'shell') return 'the shell';
      return variable.source.file === SCHEMA_PLACE
        ? placeOf([...SCHEMA_PLACE.split('.'), name, 'default'])
        : describePlace(variable.source);
    },
  };
  const written = (path: string[], environment: unknown): Occurrence | undefined => {
    const value = valueAt(environment, name);
    return isSet(value) ? { value, isShipped: true, place: () => placeOf([...path, 'environment', name]) } : undefined;
  };
  const shared = fromFiles?.isShipped ? fromFiles : written(['provider'], provider);
  const ofFunctions = checkedKeys.flatMap((functionKey) => {
    const isOwn = Object.hasOwn(functions[functionKey] ?? {}, name);
    const occurrence = isOwn ? written(['functions', functionKey], functions[functionKey]) : shared;
    return occurrence ? { ...occurrence, functionKey } : [];
  });
  const rest = [checkedKeys.length === 0 ? shared : undefined, fromFiles?.isShipped ? undefined : fromFiles];
  return [...ofFunctions, ...rest.filter((one) => one !== undefined)];
}

function isKnownOnlyToAws(value: unknown, { hasSubVariables }: Subject): boolean {
  if (typeof value !== 'string') return typeof value === 'object';
  return value.includes('{{resolve:') || (hasSubVariables && /(?<!#)#\{[\w.:-]+\}/.test(value));
}

const howToEncrypt = (name: string): string =>
  `is a secret, and would ship unencrypted. Store it with "sls secrets set --name ${name}", write ${name}: \${secrets:${name}} ` +
  'in the environment, and set custom.encryption.transparent: true';

function faultsAt(occurrence: Occurrence, declaration: Declaration, subject: Subject): string[] {
  const { name } = declaration;
  const { isEncrypted, isKnown, value } = subject.protectionOf(name, occurrence.value, occurrence.functionKey);
  if (!isEncrypted && isKnown && isKnownOnlyToAws(value, subject)) return [];
  const isExposed = declaration.isSecret && subject.isShipping && occurrence.isShipped && !isEncrypted && value !== '';
  const faults = [
    isKnown ? faultOf(String(value), declaration) : undefined,
    isExposed ? howToEncrypt(name) : undefined,
  ];
  // The variable's own value is only a placeholder for that of `custom.encrypted`.
  const isOverlaid = isEncrypted && isKnown && value !== occurrence.value;
  const place = (): string => (isOverlaid ? subject.placeOf(['custom', 'encrypted', name]) : occurrence.place());
  return faults.flatMap((fault) => (fault === undefined ? [] : `${name} (${place()}) ${fault}.`));
}

function isSetAnywhere(name: string, { loaded, provider, functions, liveNames }: Subject): boolean {
  const isWritten = [provider, ...Object.values(functions)].some((environment) => isSet(valueAt(environment, name)));
  return isWritten || loaded.has(name) || liveNames.includes(name);
}

export function faultsOf(declarations: Declaration[], subject: Subject): string[] {
  const faults = declarations.flatMap((declaration) => {
    const { name, isRequired, stages } = declaration;
    if (isSetAnywhere(name, subject))
      return occurrencesOf(name, subject).flatMap((one) => faultsAt(one, declaration, subject));
    if (!isRequired || (stages && !stages.includes(subject.stage))) return [];
    const place = subject.placeOf([...SCHEMA_PLACE.split('.'), name]);
    return `${name} (${place}) is required, and is not set for the stage "${subject.stage}".`;
  });
  return [...new Set(faults)];
}

/** Names in the env files that look like a slip of a declared one. */
export function slipsOf(declarations: Declaration[], { loaded }: Subject): string[] {
  const names = new Set(declarations.map(({ name }) => name));
  const isFromFiles = (name: string): boolean =>
    loaded.has(name) && valueAt(loaded.get(name)?.source, 'file') !== SCHEMA_PLACE;
  return [...loaded].flatMap(([name, { source, overrode }]) => {
    const nearest = names.has(name) ? undefined : nearestOf(name, names);
    // DB_PORT is two letters from DB_HOST, and beside it no slip.
    if (!nearest || (nearest.edits > 1 && isFromFiles(nearest.name))) return [];
    const place = source === 'shell' ? overrode[0] : source;
    return `${name} (${place ? describePlace(place) : 'the shell'}) is not in the schema. Did you mean "${nearest.name}"?`;
  });
}
