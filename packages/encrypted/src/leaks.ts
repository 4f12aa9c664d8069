import { unescape } from 'node:querystring';
import { bulleted, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import { placeInState } from '@stagekit/core/internal/host/state';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import { placeOf, propertiesIn } from '@stagekit/core/internal/util/walk';
import { namesIn } from './tokens.js';

/** Shorter texts turn up by chance. */
const MIN_LENGTH = 8;

export const MASK = '<encrypted>';

export const LARGEST_SEARCHED_BYTES = 16 * MEGABYTE;

/** Gives the names of the secrets that a text holds. */
export type Detector = (text: string) => string[];

/** The characters that a value alone decides, for each of the three ways in which it can fall within longer base64. */
function base64Forms(value: string): string[] {
  return [0, 1, 2].map((offset) => {
    const bytes = Buffer.concat([Buffer.alloc(offset), Buffer.from(value)]);
    return bytes.toString('base64').slice(Math.ceil((offset * 4) / 3), Math.floor((bytes.length * 4) / 3));
  });
}

/** Several lines read the same however they are indented or ended. */
const unindented = (text: string): string =>
  text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');

function formsOf(whole: string): string[] {
  const value = whole.trim().length >= MIN_LENGTH ? whole.trim() : whole;
  const written = [value, JSON.stringify(value).slice(1, -1), value.replaceAll("'", "''"), unindented(value)];
  return [...new Set([...written.filter((form) => form.length >= MIN_LENGTH), ...base64Forms(value)])];
}

/** Finds a secret as it is, escaped for JSON, YAML or a URL, indented, or in base64. */
export function detectorOf(secrets: Iterable<[name: string, value: string]>): Detector {
  const watched = [...secrets]
    .filter(([, value]) => value.length >= MIN_LENGTH)
    .map(([name, value]) => ({ name, forms: formsOf(value) }));
  const hasLines = watched.some(({ forms }) => forms.some((form) => form.includes('\n')));
  return (text) => {
    if (watched.length === 0) return [];
    const readings = [
      text,
      ...(/[%+]/.test(text) ? [unescape(text), unescape(text.replaceAll('+', ' '))] : []),
      ...(hasLines ? [unindented(text)] : []),
    ];
    return watched
      .filter(({ forms }) => forms.some((form) => readings.some((one) => one.includes(form))))
      .map(({ name }) => name);
  };
}

export function findLeaks(root: object, secretsIn: Detector): string[] {
  const leaks = new Set<string>();
  for (const { holder, key, path } of propertiesIn(root)) {
    const value = holder[key];
    const text = typeof value === 'string' || typeof value === 'number' ? String(value) : '';
    for (const name of [...secretsIn(key), ...secretsIn(text)]) {
      const safePath = path.map((step) => (typeof step === 'string' && secretsIn(step).length > 0 ? MASK : step));
      leaks.add(`${name} in ${placeInState(safePath)}`);
    }
  }
  return [...leaks];
}

export function refuseLeaks(root: object, secretsIn: Detector): void {
  const leaks = findLeaks(root, secretsIn);
  if (leaks.length === 0) return;
  throw new StagekitError(
    'SECRET_IN_PLAINTEXT',
    `${bulleted('The text of a secret would be shipped unencrypted:', leaks)}\n` +
      'Only a variable with the name of the secret gets its ciphertext. Remove the copy, make the whole value a ' +
      "secret of its own, or list the secret's name in custom.encryption.allowPlain.",
  );
}

/** A plugin that copies a setting early copies the token, which would then be deployed as the secret's value. */
export function refuseTokens(templates: NamedTemplate[]): void {
  const places = templates.flatMap(({ stack, template }) =>
    [...propertiesIn(template)].flatMap(({ holder, key, path }) =>
      [...namesIn(key), ...namesIn(holder[key])].map(
        (name) => `${name} in ${placeOf(path)}${stack ? ` of ${stack}` : ''}`,
      ),
    ),
  );
  if (places.length === 0) return;
  throw new StagekitError(
    'SECRET_NOT_OPENED',
    `${bulleted('The template would ship a placeholder in place of a secret:', places)}\n` +
      'Another plugin copied the setting before secrets are opened. Give that plugin the value through ${env:…} or ${ssm:…}.',
  );
}
