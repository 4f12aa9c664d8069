// A first schema, from the env files as they are.
import { ownFiles, type LoadedEnv, type FileSettings, type Variable } from '@stagekit/envfile/internal';
import { looksSecret } from '@stagekit/envfile/internal/looks-secret';
import { dump } from 'js-yaml';
import type { TypeName } from './declarations.js';
import { FORMS } from './value.js';

export function guessType(name: string, value: string): TypeName {
  if (/(^|_)PORT$/i.test(name) && FORMS.port.fits(value)) return 'port';
  // Digits with a leading zero are an account or a code, and 1.10 may be a version.
  if (/^-?(0|[1-9]\d{0,9})$/.test(value)) return 'integer';
  if (/^-?\d+\.\d+$/.test(value) && !/VERSION/i.test(name)) return 'number';
  if (/^[[{]/.test(value) && FORMS.json.fits(value)) return 'json';
  return (['boolean', 'url', 'arn', 'email'] as const).find((type) => FORMS[type].fits(value)) ?? 'string';
}

/** As YAML, to paste into the configuration. */
export function guessedSchema({ variables, environment }: LoadedEnv, settings: FileSettings): string {
  const own = ownFiles(settings, environment);
  const isForAll = ({ source, overrode }: Variable): boolean =>
    [source, ...overrode].some(
      (place) => place !== 'shell' && !own.includes(place.file) && !place.file.endsWith('.local'),
    );
  const entries = [...variables].map(([name, variable]) => {
    const isSecret = looksSecret(name, variable.value);
    const guessed = guessType(name, variable.value);
    // The next password need not be digits too.
    const type = isSecret && guessed !== 'url' ? 'string' : guessed;
    const isOptional = variable.value === '' || !isForAll(variable);
    const more = { ...(isOptional && { required: false }), ...(isSecret && { secret: true }) };
    return [name, isOptional || isSecret ? { type, ...more } : type] as const;
  });
  return dump(
    { custom: { dotenv: { schema: Object.fromEntries(entries) } } },
    { flowLevel: 4, sortKeys: true },
  ).trimEnd();
}
