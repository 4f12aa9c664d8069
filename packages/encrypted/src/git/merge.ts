// A three-way merge of a secrets file, by its values, so that a new data key on one branch is no conflict.
import { editedText, type Header, type SecretsFile } from '../file/format.js';
import type { FileKey } from '../file/keyring.js';
import type { SecretsStore } from '../file/store.js';
import { sealSecret } from '../file/value.js';

export interface Versions {
  /** Absent when both branches made the file. */
  base: SecretsFile | undefined;
  ours: SecretsFile;
  theirs: SecretsFile;
}

const hasSameKeys = (one: Header | undefined, other: Header): boolean =>
  JSON.stringify(one?.recipients) === JSON.stringify(other.recipients);

const idsOf = (file: Header | undefined): string[] => file?.recipients.map(({ id }) => id) ?? [];

/** A key that either branch revoked stays revoked. */
function mergedRecipients({ base, ours, theirs }: Versions): string[] {
  const isOnBoth = (id: string): boolean => idsOf(ours).includes(id) && idsOf(theirs).includes(id);
  return [...new Set([...idsOf(ours), ...idsOf(theirs)])].filter((id) => isOnBoth(id) || !idsOf(base).includes(id));
}

async function newKey(versions: Versions, store: SecretsStore): Promise<FileKey> {
  // Opening proves that each list of recipients is the real one.
  await Promise.all([store.keyring.open(versions.ours), store.keyring.open(versions.theirs)]);
  const ids = mergedRecipients(versions);
  if (ids.length === 0) throw new Error('The two branches together revoke every key.');
  return store.keyring.create(ids, versions.ours.version === 2 || versions.theirs.version === 2 ? 2 : 1);
}

/** `conflicts` are marked in the text, each side under the merged file's key, so that keeping either line works. */
export async function mergeSecrets(
  versions: Versions,
  store: SecretsStore,
): Promise<{ text: string; conflicts: string[] }> {
  const { base, ours, theirs } = versions;
  const storedIn = (file: SecretsFile | undefined, name: string): string | undefined => file?.entries.get(name)?.stored;
  const valueIn = async (file: SecretsFile, name: string): Promise<string> =>
    (await store.open(file, [name])).get(name) ?? '';

  async function isSame(one: SecretsFile | undefined, other: SecretsFile, name: string): Promise<boolean> {
    if (storedIn(one, name) === storedIn(other, name)) return true;
    if (!one?.entries.has(name) || !other.entries.has(name)) return false;
    const values = Promise.all([valueIn(one, name), valueIn(other, name)]);
    const areEqual = values.then(([first, second]) => first === second);
    // Under one data key, another line means that someone set the secret, so merging needs no key.
    return hasSameKeys(one, other) ? areEqual.catch(() => false) : areEqual;
  }

  const keyedAs =
    hasSameKeys(ours, theirs) || hasSameKeys(base, theirs) ? ours : hasSameKeys(base, ours) ? theirs : undefined;
  const fresh = keyedAs ? undefined : await newKey(versions, store);
  const header = keyedAs ?? fresh?.header ?? ours;

  async function lineFrom(file: SecretsFile, name: string): Promise<string | null> {
    const stored = storedIn(file, name);
    if (stored === undefined || hasSameKeys(file, header)) return stored ?? null;
    const key = fresh?.plain ?? (await store.keyring.open(header));
    return sealSecret(key, ours.stage, name, await valueIn(file, name));
  }

  const lines = new Map<string, string | null>();
  const conflicts = new Map<string, (string | null)[]>();
  for (const name of new Set([...ours.entries.keys(), ...theirs.entries.keys()])) {
    const isOursAsBase = await isSame(base, ours, name);
    const isTheirsAsBase = await isSame(base, theirs, name);
    if (isOursAsBase && isTheirsAsBase) lines.set(name, await lineFrom(keyedAs ?? ours, name));
    else if (isOursAsBase) lines.set(name, await lineFrom(theirs, name));
    else if (isTheirsAsBase || (await isSame(ours, theirs, name))) lines.set(name, await lineFrom(ours, name));
    else conflicts.set(name, [await lineFrom(ours, name), await lineFrom(theirs, name)]);
  }

  const PLACEHOLDER = '<conflict>';
  for (const name of conflicts.keys()) lines.set(name, PLACEHOLDER);
  const marked = (_line: string, indent: string, name: string): string => {
    const [own, other] = (conflicts.get(name) ?? []).map((stored) =>
      stored === null ? '' : `${indent}${name}: ${stored}\n`,
    );
    return `<<<<<<< ours\n${own ?? ''}=======\n${other ?? ''}>>>>>>> theirs`;
  };
  const text = editedText(ours, lines, header).replace(new RegExp(`^( *)(\\S+): ${PLACEHOLDER}.*`, 'gm'), marked);
  return { text, conflicts: [...conflicts.keys()] };
}
