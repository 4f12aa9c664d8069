// age keys, by way of the age-encryption library.
import { homedir } from 'node:os';
import { join } from 'node:path';
import type * as Age from 'age-encryption' with { 'resolution-mode': 'import' };
import { StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';

type Variables = Record<string, string | undefined>;

const library = (): Promise<typeof Age> => import('age-encryption');

export const isAgeRecipient = (text: string): boolean => text.startsWith('age1');
export const holdsAgeIdentity = (text: string): boolean => /AGE-SECRET-KEY-/i.test(text);

export interface Identity {
  key: string;
  /** The variable or file that it is from. */
  source: string;
}

function sopsKeyFiles({ XDG_CONFIG_HOME, APPDATA }: Variables): string[] {
  const byPlatform: Partial<Record<NodeJS.Platform, string>> = {
    darwin: join(homedir(), 'Library', 'Application Support'),
    win32: APPDATA,
  };
  const folders = [XDG_CONFIG_HOME, byPlatform[process.platform] ?? join(homedir(), '.config')];
  return [...new Set(folders)].flatMap((folder) => (folder ? join(folder, 'sops', 'age', 'keys.txt') : []));
}

/** A key file can also hold comments, and the identities of plugins, which only the age program can use. */
const identitiesIn = (text: string, source: string): Identity[] =>
  Array.from(text.replace(/^\s*#.*/gm, '').matchAll(/AGE-SECRET-KEY-[\w-]+/g), ([key]) => ({ key, source }));

function fromVariable(variables: Variables, name: string): Identity[] {
  const value = variables[name]?.trim();
  if (!value) return [];
  const isFile = name.endsWith('_FILE');
  const text = isFile ? readTextFile(value, { maxBytes: MEGABYTE, name: `The file in ${name}` }) : value;
  const found = identitiesIn(text ?? '', name);
  // sops's variables may hold what is meant for sops alone.
  if (found.length > 0 || name.startsWith('SOPS_')) return found;
  const fault = text === undefined ? 'names a file that does not exist' : 'gives no age identity';
  throw new StagekitError('AGE_IDENTITY_MALFORMED', `${name} ${fault}. An identity starts with AGE-SECRET-KEY-1.`);
}

export function findIdentities(variables: Variables): Identity[] {
  const names = ['STAGEKIT_AGE_KEY', 'STAGEKIT_AGE_KEY_FILE', 'SOPS_AGE_KEY', 'SOPS_AGE_KEY_FILE'];
  return [
    ...names.flatMap((name) => fromVariable(variables, name)),
    ...sopsKeyFiles(variables).flatMap((path) => identitiesIn(readTextFile(path, { maxBytes: MEGABYTE }) ?? '', path)),
  ];
}

/** The identities whose public keys are among `recipients`. One that is malformed opens nothing. */
export async function identitiesOf(recipients: string[], variables: Variables): Promise<Identity[]> {
  if (!recipients.some(isAgeRecipient)) return [];
  const { identityToRecipient } = await library();
  const identities = findIdentities(variables);
  const publicKeys = await Promise.all(identities.map(({ key }) => identityToRecipient(key).catch(() => '')));
  return identities.filter((_, index) => recipients.includes(publicKeys[index] ?? ''));
}

/** The text is never quoted: the private half is easily pasted in its place. */
export async function wrapForAge(recipient: string, dataKey: Buffer): Promise<string> {
  const encrypter = new (await library()).Encrypter();
  try {
    encrypter.addRecipient(recipient);
    return Buffer.from(await encrypter.encrypt(dataKey)).toString('base64');
  } catch {
    throw new StagekitError(
      'AGE_RECIPIENT_MALFORMED',
      'That is not an age public key: a character is wrong or missing. Copy it again; it has 62 characters.',
    );
  }
}

/** Undefined when none of the identities opens any of the wrapped keys. */
export async function unwrapWithAge(identities: Identity[], wrapped: string[]): Promise<Buffer | undefined> {
  const decrypter = new (await library()).Decrypter();
  for (const { key, source } of identities) {
    try {
      decrypter.addIdentity(key);
    } catch {
      // The library's message would quote the key.
      throw new StagekitError(
        'AGE_IDENTITY_MALFORMED',
        `The age identity in ${source} has a wrong or missing character.`,
      );
    }
  }
  for (const text of wrapped) {
    const dataKey = await decrypter.decrypt(Buffer.from(text, 'base64')).catch(() => undefined);
    if (dataKey) return Buffer.from(dataKey);
  }
  return undefined;
}

/** The three lines that age-keygen prints. */
export async function newIdentityText(): Promise<string> {
  const { generateX25519Identity, identityToRecipient } = await library();
  const identity = await generateX25519Identity();
  const created = new Date().toISOString().replace(/\.\d+/, '');
  return `# created: ${created}\n# public key: ${await identityToRecipient(identity)}\n${identity}`;
}
