import { valueAt, type Serverless } from '@stagekit/core/internal';
import { propertiesIn } from '@stagekit/core/internal/util/walk';
import { readSecretsFile, secretsFileAt } from './file/disk.js';
import { detectorOf, MASK } from './leaks.js';
import { isSecretsSection, variableAt } from './state-paths.js';
import { namesIn, openTokens } from './tokens.js';

const isScalar = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number';

/** A token stays, as it tells where a value comes from. */
const isOnlyTokens = (text: string): boolean =>
  text !== '' && openTokens(text, new Map(namesIn(text).map((name) => [name, '']))) === '';

function storedNames(serverless: Serverless): string[] {
  try {
    const file = readSecretsFile(secretsFileAt(serverless.serviceDir, serverless.getProvider('aws').getStage()));
    return [...(file?.entries.keys() ?? [])];
  } catch {
    // A broken file is for the commands that open it to report. `print` must work while the user mends it.
    return [];
  }
}

/** The output of `print` often ends up in a CI log. */
export function maskForPrint(serverless: Serverless): void {
  const { configurationInput } = serverless;
  const entriesAt = (...path: string[]): [string, unknown][] =>
    Object.entries(valueAt(configurationInput, ...path) ?? {});
  const written = entriesAt('custom', 'encrypted');
  const names = new Set([...written, ...entriesAt('custom', 'encryption', 'live')].map(([name]) => name));
  for (const name of storedNames(serverless)) names.add(name);
  const secrets = new Map(
    written.flatMap(([name, value]) =>
      isScalar(value) && !isOnlyTokens(String(value)) ? [[name, String(value)]] : [],
    ),
  );
  const secretsIn = detectorOf(secrets);
  for (const { holder, key, path } of propertiesIn(configurationInput)) {
    const value = holder[key];
    if (!isScalar(value) || isOnlyTokens(String(value))) continue;
    const isSecretsPlace = isSecretsSection(path) || variableAt(path) !== undefined;
    const isNamed = (names.has(key) && isSecretsPlace) || secrets.get(key) === String(value);
    if (isNamed || secretsIn(String(value)).length > 0) holder[key] = MASK;
  }
}
