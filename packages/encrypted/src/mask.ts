import { isRecord, valueAt, type Serverless } from '@stagekit/core/internal';
import { detectorOf, MASK } from './leaks.js';
import { namesIn, openTokens } from './tokens.js';
import { isSecretsSection, spotsIn, variableAt } from './walk.js';

const isScalar = (value: unknown): value is string | number => typeof value === 'string' || typeof value === 'number';

/** The output of `print` often ends up in a CI log. A token stays, as it tells where a value comes from. */
export function maskForPrint({ configurationInput }: Serverless): void {
  const written = valueAt(configurationInput, 'custom', 'encrypted');
  if (!isRecord(written)) return;
  const isOnlyToken = (text: string): boolean =>
    openTokens(text, new Map(namesIn(text).map((name) => [name, '']))) === '';
  const secrets = new Map(
    Object.entries(written).flatMap(([name, value]) =>
      isScalar(value) && !isOnlyToken(String(value)) ? [[name, String(value)] as const] : [],
    ),
  );
  const secretsIn = detectorOf(secrets);
  for (const { holder, key, path } of spotsIn(configurationInput)) {
    const value = holder[key];
    if (!isScalar(value)) continue;
    const isNamed =
      secrets.has(key) &&
      (isSecretsSection(path) || variableAt(path) !== undefined || secrets.get(key) === String(value));
    if (isNamed || secretsIn(String(value)).length > 0) holder[key] = MASK;
  }
}
