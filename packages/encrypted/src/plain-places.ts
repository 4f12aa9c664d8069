// The places where `${secrets:…}` gives its plain value.
import { isDeepStrictEqual } from 'node:util';
import { valueAt, type Serverless } from '@stagekit/core/internal';
import { configurationPathOf, placeInState, stateOf } from '@stagekit/core/internal/host/state';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { memo } from '@stagekit/core/internal/util/memo';
import { propertiesIn, type Path } from '@stagekit/core/internal/util/walk';
import type { Config } from './config.js';
import { isEnvironment, isSecretsSection, variableAt } from './state-paths.js';
import { namesIn, openTokens, variableOf } from './tokens.js';

export function plainValueWarning(place: string, references: string[], remedy: string): string {
  return `${place} gets the plain value of ${references.map(variableOf).join(' and ')}. ${remedy}`;
}

const FOR_VARIABLES = 'To ship it encrypted, put "encryption: { transparent: true }" under custom.';
const ELSEWHERE = "Only a variable of the provider's or a function's environment can be shipped encrypted.";

/** The addresses that `${self:…}` reads, as in `custom.databaseUrl`. */
function copiedPlaces(serverless: Serverless): string[] {
  const written = new WrittenService(serverless);
  const choices = written.variables().flatMap((variable) => variable.choices);
  return choices.flatMap((choice) =>
    'source' in choice && choice.source === 'self' ? (written.textOf(choice.address) ?? []) : [],
  );
}

/** Puts plain values in place of the tokens that will not become ciphertext. */
export function openPlainPlaces(
  serverless: Serverless,
  { encrypted, encryption }: Config,
  stored: ReadonlyMap<string, string>,
  warn: (message: string) => void,
): void {
  const copied = memo(() => copiedPlaces(serverless));
  const isOnItsWay = (path: Path): boolean =>
    path[0] === 'custom' && path.length > 1 && copied().includes(path.join('.'));
  // What a YAML anchor holds is copied to its aliases before any variable is resolved.
  const { provider, functions, custom } = serverless.service;
  const environments = [provider, ...Object.values(functions)].map(({ environment }) => environment);
  const isAnchored = ([section, ...keys]: Path): boolean => {
    const value = section === 'custom' ? valueAt(custom, ...keys.map(String)) : undefined;
    const isInEnvironment = (variables: unknown): boolean =>
      isDeepStrictEqual(valueAt(variables, String(keys.at(-1))), value);
    return value !== undefined && environments.some(isInEnvironment);
  };
  const staysClosed = (whole: Path): boolean => {
    const path = configurationPathOf(whole);
    // Parameters are only a step on a value's way, and nothing reads them now.
    if (path[0] === 'params' || isSecretsSection(path) || Object.hasOwn(encrypted, variableAt(path) ?? '')) return true;
    return encryption.transparent && (isEnvironment(path) || isAnchored(path) || isOnItsWay(path));
  };
  for (const { holder, key, path } of propertiesIn(stateOf(serverless.service), staysClosed)) {
    const references = namesIn(holder[key]).filter((reference) => stored.has(reference));
    if (references.length === 0) continue;
    holder[key] = openTokens(holder[key] as string, stored, path);
    const remedy = isEnvironment(configurationPathOf(path)) ? FOR_VARIABLES : ELSEWHERE;
    warn(plainValueWarning(placeInState(path), references, remedy));
  }
}
