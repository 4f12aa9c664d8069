// This library opens and fetches no secret. It says so wherever export-env would therefore give something else.
import { valueAt, type Environment } from '@stagekit/core/internal';
import { activationIn } from './active-plugins.js';
import { functionPaths } from './functions.js';
import type { Service } from './service.js';
import { unlessFailed, type Steps } from './variables/scheduler.js';

const REMEDY = 'For the environment that export-env gives, start the program with "stagekit run".';

/** The names from the env files that another function sets with a value that cannot be read here, as a secret's. */
function* standInsAmong(service: Service, names: string[]): Steps<string[]> {
  const found = new Set<string>();
  for (const path of [...(yield* functionPaths(service)).values()].flat()) {
    const { keys } = yield* service.resolver.keys(...path, 'environment');
    for (const name of keys.filter((key) => names.includes(key))) {
      if ((yield* unlessFailed(service.value(...path, 'environment', name))) === undefined) found.add(name);
    }
  }
  return [...found];
}

export function* warnOfSecrets(service: Service, variables: Environment): Steps<void> {
  const { resolver } = service;
  if ((yield* activationIn(resolver, 'encrypted')) === undefined) return;
  const isSet = (name: string): boolean => (valueAt(variables, name) ?? null) !== null;
  const warn = (names: string[], text: string): void => {
    if (names.length > 0) service.warn(`${text}: ${names.join(', ')}. ${REMEDY}`);
  };

  // A warning must not fail a reading that does not need these settings.
  const keysAt = function* (...path: string[]): Steps<string[]> {
    return (yield* unlessFailed(resolver.keys('custom', ...path)))?.keys ?? [];
  };

  const listed = (yield* keysAt('encrypted')).filter(isSet);
  warn(
    listed,
    'These names of custom.encrypted have the value that is written, and not their secret or its ciphertext',
  );
  const live = (yield* keysAt('encryption', 'live')).filter((name) => !isSet(name));
  warn(live, 'These live values are not fetched');
  const fromFiles = service.envFiles.loadedNames.filter(isSet);
  if (fromFiles.length === 0) return;
  if (String(yield* unlessFailed(service.value('custom', 'encryption', 'transparent'))) !== 'true') return;
  warn(yield* standInsAmong(service, fromFiles), "These values of the env files may stand in for a function's secret");
}
