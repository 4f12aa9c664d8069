import { createInterface } from 'node:readline/promises';
import { isRecord, messageOf, StagekitError } from '@stagekit/core/internal';
import { parseYaml } from '@stagekit/core/internal/util/documents';
import { dump, FAILSAFE_SCHEMA } from 'js-yaml';
import { readSecretsFile } from '../file/disk.js';
import type { SecretsFile } from '../file/format.js';
import { isName, NAME_RULE } from '../file/names.js';
import { storeOf } from '../file/stage-store.js';
import type { SecretsCommand } from './command.js';
import { inEditor } from './editor.js';

type Values = Map<string, string>;

const HEADING =
  '# One secret a line, as name: value. Put a value in quotes if it has a # or a colon. Delete a line to remove it.';

export function editableText(values: Values): string {
  // One by one, as an object would put names that are numbers first.
  const lines = [...values].map(([name, value]) =>
    dump({ [name]: value }, { lineWidth: -1, forceQuotes: !value.includes('\n') }),
  );
  return `${HEADING}\n${lines.join('')}`;
}

const broken = (fault: string): StagekitError => new StagekitError('EDIT_UNREADABLE', `${fault} Nothing was changed.`);

/** No message quotes the text, not even a name: a value can slip into a name's place. */
export function valuesIn(text: string): Values {
  let content: unknown;
  try {
    content = parseYaml(text, 'The edited copy', FAILSAFE_SCHEMA) ?? {};
  } catch (error) {
    throw broken(messageOf(error));
  }
  if (!isRecord(content)) throw broken('The edited copy must have the form "name: value".');
  return new Map(
    Object.entries(content).map(([name, value], index) => {
      if (!isName(name)) throw broken(`Secret ${index + 1} of the edited copy has no valid name. ${NAME_RULE}`);
      if (typeof value === 'string') return [name, value];
      throw broken(`The value of secret ${index + 1} of the edited copy is not text. Put it in quotes.`);
    }),
  );
}

async function wantsAnotherTry(error: unknown): Promise<boolean> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) return false;
  const reader = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await reader.question(`${messageOf(error)}\nGo back to the editor? [Y/n] `).catch(() => 'n');
  reader.close();
  return !/^n/i.test(answer.trim());
}

async function editedValues(values: Values, name: string): Promise<Values> {
  for (let text = editableText(values); ;) {
    text = await inEditor(text, name);
    try {
      const edited = valuesIn(text);
      if (edited.size > 0 || values.size <= 1) return edited;
      throw broken('The edited copy is empty. To remove every secret, delete the secrets file.');
    } catch (error) {
      if (!(await wantsAnotherTry(error))) throw error;
    }
  }
}

export const edit: SecretsCommand = async (project, _options, { log }) => {
  const store = storeOf(project);
  const asOpened = readSecretsFile(store.place);
  // Whoever cannot save must learn it before they type.
  if (asOpened) await store.keyring.open(asOpened);
  const before = await store.open(asOpened, [...(asOpened?.entries.keys() ?? [])].sort());
  const after = await editedValues(before, store.place.name);
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
    (name) => before.get(name) !== after.get(name),
  );
  if (changed.length === 0) {
    log.notice('Nothing was changed.');
    return;
  }
  // No lock is held while the editor is open.
  const refuseClash = (file: SecretsFile | undefined): void => {
    const clashes = changed.filter((name) => file?.entries.get(name)?.stored !== asOpened?.entries.get(name)?.stored);
    if (clashes.length === 0) return;
    const message = `Something else changed ${clashes.join(', ')} while the editor was open. Nothing was saved; edit again.`;
    throw new StagekitError('SECRETS_FILE_LOCKED', message);
  };
  await store.set(new Map(changed.map((name) => [name, after.get(name) ?? null])), refuseClash);
  const lines = changed.map(
    (name) => `${after.has(name) ? (before.has(name) ? 'changed' : 'added') : 'removed'} ${name}`,
  );
  log.success(`In ${store.place.name}: ${lines.join(', ')}.`);
};
