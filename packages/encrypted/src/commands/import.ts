import { resolve } from 'node:path';
import { valueAt, withProgress } from '@stagekit/core/internal';
import { decodeText } from '@stagekit/core/internal/util/files';
import { readEnvFile } from '@stagekit/envfile/internal';
import type { Parsed } from '@stagekit/envfile/internal/entry';
import { parserFor } from '@stagekit/envfile/internal/read';
import { valuesToImport } from '../file/import-values.js';
import { readPipe } from '../file/input.js';
import { noSuchFile } from '../file/sealing.js';
import { storeOf } from '../file/stage-store.js';
import { required, type SecretsCommand } from './command.js';

const STDIN = 'stdin';

/** A pipe has no extension, so its first line that is no comment tells the format. */
export function parsePiped(text: string): Parsed {
  const first = /^[^\S\n]*([^#\s].*)/m.exec(text)?.[1] ?? '';
  const isYaml = /^(---|["']?[\w.-]+["']?[ \t]*:)/.test(first);
  return parserFor(first.startsWith('{') ? 'piped.json' : isYaml ? 'piped.yml' : 'piped.env')(text, STDIN);
}

export const importValues: SecretsCommand = async (project, options, utils) => {
  const path = required(options, 'path');
  const name = path === '-' ? STDIN : path;
  const file =
    path === '-'
      ? parsePiped(decodeText(await readPipe(process.stdin), name))
      : readEnvFile(resolve(project.dir, path), path);
  if (!file) throw noSuchFile(path);
  const isExpanded = String(valueAt(project.custom, 'dotenv', 'variableExpansion')) !== 'false';
  const values = valuesToImport(file, { name, isExpanded, warn: utils.log.warning });
  const store = storeOf(project);
  await withProgress(utils, `Encrypting ${name}`, () => store.set(values));
  const reminder = path === '-' ? '' : ` ${path} still holds the plain values.`;
  utils.log.success(`Set ${[...values.keys()].join(', ')} in ${store.place.name}.${reminder}`);
};
