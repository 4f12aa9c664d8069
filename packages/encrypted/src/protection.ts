// What other plugins may know of a service's secrets. It calls no AWS, and runs before the settings are checked.
import { isRecord, valueAt, type Protection, type Service } from '@stagekit/core/internal';
import { referencesIn } from './tokens.js';

const settingOf = ({ custom }: Service, key: string): unknown => valueAt(custom, 'encryption', key);

const isTransparent = (service: Service): boolean => String(settingOf(service, 'transparent')) === 'true';

/** With `transparent`, an env file's value under the name of a secret variable is for local runs alone. */
export function standInNames(service: Service): string[] {
  if (!isTransparent(service)) return [];
  const environments = [service.provider, ...Object.values(service.functions)].map(
    ({ environment }) => environment ?? {},
  );
  const withSecrets = environments.flatMap((variables) =>
    Object.keys(variables).filter((name) => referencesIn(variables[name]).length > 0),
  );
  return [...withSecrets, ...Object.keys(settingOf(service, 'live') ?? {})];
}

export function protectionOf(service: Service, name: string, value: unknown, functionKey?: string): Protection {
  const encrypted = valueAt(service.custom, 'encrypted');
  if (isRecord(encrypted) && Object.hasOwn(encrypted, name)) {
    return { isEncrypted: true, value: encrypted[name], isKnown: referencesIn(encrypted[name]).length === 0 };
  }
  if (referencesIn(value).length === 0) return { isEncrypted: false, value, isKnown: true };
  const isExcepted = [settingOf(service, 'except')].flat().includes(functionKey ?? '');
  return { isEncrypted: isTransparent(service) && !isExcepted, value, isKnown: false };
}

/** Each function fetches these by itself. */
export const liveNames = (service: Service): string[] => Object.keys(settingOf(service, 'live') ?? {});
