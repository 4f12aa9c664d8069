import type { Log, Serverless } from '@stagekit/core/internal';
import { configurationPathOf, placeInState, stateOf } from '@stagekit/core/internal/host/state';
import { propertiesIn, type Path } from '@stagekit/core/internal/util/walk';
import type { Config } from './config.js';
import { storeOf } from './file/stage-store.js';
import { namesIn, openTokens } from './tokens.js';
import { isSecretsSection, variableAt } from './state-paths.js';

export interface Values {
  /** The plaintext of `custom.encrypted`. */
  secrets: Map<string, string>;
  /** What the tokens stand for. */
  stored: Map<string, string>;
}

/** Opens the secrets file, and puts plain values in place of the tokens that will not become ciphertext. */
export async function openValues(
  serverless: Serverless,
  log: Log,
  { encrypted }: Config,
  usedNames: ReadonlySet<string>,
): Promise<Values> {
  const stored = usedNames.size > 0 ? await storeOf(serverless, log).get([...usedNames]) : new Map<string, string>();
  const secrets = new Map(Object.entries(encrypted).map(([name, value]) => [name, openTokens(String(value), stored)]));
  if (stored.size === 0) return { secrets, stored };
  const staysClosed = (whole: Path): boolean => {
    const path = configurationPathOf(whole);
    // Parameters are only a step on a value's way, and nothing reads them now.
    return path[0] === 'params' || isSecretsSection(path) || secrets.has(variableAt(path) ?? '');
  };
  for (const { holder, key, path } of propertiesIn(stateOf(serverless.service), staysClosed)) {
    const names = namesIn(holder[key]).filter((name) => stored.has(name));
    if (names.length === 0) continue;
    holder[key] = openTokens(holder[key] as string, stored, path);
    log.warning(
      `${placeInState(path)} gets the plain value of ${names.map((name) => `\${secrets:${name}}`).join(' and ')}. ` +
        'To ship it encrypted, put it under custom.encrypted and give the variable the same name.',
    );
  }
  return { secrets, stored };
}
