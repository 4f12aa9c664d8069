import { isRecord, StagekitError } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import { put } from './merge.js';
import type { Configuration, ResolveOptions } from './options.js';

type Assignment = [path: string[], value: unknown];

const unquoted = (text: string): string => text.trim().replace(/^(['"])(.*)\1$/s, '$2');

function assignmentsInText(text: string): Assignment[] {
  // Windows hands on the single quotes of an npm script.
  const parts = unquoted(text).split(';');
  return parts.flatMap((part, index): Assignment[] => {
    if (part.trim() === '') return [];
    const at = part.indexOf('=');
    const path = part.slice(0, Math.max(at, 0)).trim().split('.');
    if (!path.includes('')) return [[path, unquoted(part.slice(at + 1))]];
    throw new StagekitError('INVALID_FORCE', `Part ${index + 1} of "force" must read like provider.profile=team.`);
  });
}

const assignmentsIn = (values: Record<string, unknown>, above: string[] = []): Assignment[] =>
  Object.entries(values).flatMap(([key, value]): Assignment[] => {
    const path = [...above, ...(above.length === 0 ? key.split('.') : [key])];
    return isRecord(value) && Object.keys(value).length > 0 ? assignmentsIn(value, path) : [[path, value]];
  });

export function applyForce(configuration: Configuration, force: ResolveOptions['force']): void {
  if (!force) return;
  const assignments =
    typeof force === 'string'
      ? assignmentsInText(force)
      : assignmentsIn(toPlainData(force, '"force"') as Configuration);
  for (const [path, value] of assignments) {
    let holder: object = configuration;
    for (const [depth, key] of path.slice(0, -1).entries()) {
      const held: unknown = Object.hasOwn(holder, key) ? Reflect.get(holder, key) : undefined;
      if (typeof held === 'string' && held.includes('${')) {
        const message = `"force" cannot set ${path.join('.')}: ${path.slice(0, depth + 1).join('.')} is a variable.`;
        throw new StagekitError('INVALID_FORCE', `${message} Force that property as a whole.`);
      }
      const next = typeof held === 'object' && held !== null ? held : {};
      put(holder, key, next);
      holder = next;
    }
    put(holder, path.at(-1) ?? '', value);
  }
}
