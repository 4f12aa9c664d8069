import { bulleted, StagekitError } from '@stagekit/core/internal';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import { placeOf, propertiesIn, type Path } from '@stagekit/core/internal/util/walk';

// The host scans a source's result for variables and may quote it in errors, so it gets a token and not the value.
export const tokenOf = (name: string): string => `<stagekit-secret:${name}>`;

const TOKEN = /<stagekit-secret:([\w.-]+)>/g;

export const namesIn = (value: unknown): string[] =>
  typeof value === 'string' ? Array.from(value.matchAll(TOKEN), ([, name = '']) => name) : [];

/** Puts in the values, in one pass. `path` tells whether the text is that of an Fn::Sub, where `${` needs an escape. */
export function openTokens(text: string, values: ReadonlyMap<string, string>, path: Path = []): string {
  const isSub = path.at(path.at(-1) === 0 ? -2 : -1) === 'Fn::Sub';
  return text.replace(TOKEN, (token, name: string) => {
    const value = values.get(name) ?? token;
    return isSub ? value.replaceAll('${', () => '${!') : value;
  });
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
