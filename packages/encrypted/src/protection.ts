// What other plugins may know of a service's secrets. It calls no AWS, and runs before the settings are checked.
import { isRecord, valueAt, type Protection, type Service } from '@stagekit/core/internal';
import { referencesIn } from './tokens.js';
import { isTransparent } from './transparent/runtimes.js';

/** Each function fetches these by itself. */
export const liveNames = ({ custom }: Service): string[] => Object.keys(valueAt(custom, 'encryption', 'live') ?? {});

const isListed = ({ custom }: Service, name: string): boolean => {
  const encrypted = valueAt(custom, 'encrypted');
  return isRecord(encrypted) && Object.hasOwn(encrypted, name);
};

/** The names under which a value may stand in for a secret in a local run. Ask before the tokens are opened. */
export function secretVariableNames(service: Service): string[] {
  const environments = [service.provider, ...Object.values(service.functions)].map(({ environment }) => environment);
  const withSecrets = [...environments, valueAt(service.custom, 'encrypted')].flatMap((variables) =>
    Object.keys(variables ?? {}).filter((name) => referencesIn(valueAt(variables, name)).length > 0),
  );
  return [...new Set([...withSecrets, ...liveNames(service)])];
}

/** With `transparent`, any env file's value under the name of a secret variable is for local runs alone. */
export function standInNames(service: Service): string[] {
  if (!isTransparent(service.custom)) return [];
  const isWritten = (name: string): boolean =>
    [service.provider, ...Object.values(service.functions)].some(
      ({ environment }) => referencesIn(environment?.[name]).length > 0,
    );
  // An env file may be all that gives functions a name of `custom.encrypted`.
  return secretVariableNames(service).filter((name) => !isListed(service, name) || isWritten(name));
}

/** A name of `custom.encrypted` gets its ciphertext, whatever value it was given. */
export const replaceableNames = (service: Service): string[] =>
  secretVariableNames(service).filter((name) => !isListed(service, name));

export function protectionOf(service: Service, name: string, value: unknown, functionKey?: string): Protection {
  if (isListed(service, name)) {
    const listed = valueAt(service.custom, 'encrypted', name);
    return { isEncrypted: true, value: listed, isKnown: referencesIn(listed).length === 0 };
  }
  if (referencesIn(value).length === 0) return { isEncrypted: false, value, isKnown: true };
  return { isEncrypted: isTransparent(service.custom, functionKey), value, isKnown: false };
}
