import { codeOf, StagekitError } from '@stagekit/core/internal';
import { fromBase64 } from '@stagekit/runtime/internal/formats';
import type { Cipher } from '../cipher.js';
import { isAgeRecipient } from './age.js';
import { missingSecret, readSecretsFile, updateSecretsFile, type FilePlace } from './disk.js';
import { editedText, emptySecretsFile, type SecretsFile } from './format.js';
import { Keyring, type FileKey, type KeySources } from './keyring.js';
import { changedSecret, contextOf, openSecret, partsOf, sealSecret } from './value.js';

export interface Keys extends KeySources {
  /** The stage's KMS key or a chosen one, for a new data key. */
  configured(chosen?: string): Promise<Cipher>;
  /** The recipients of a new file. Without any, it gets the stage's KMS key. */
  forNewFile?(): Promise<string[]>;
}

/** New values by name; null removes one. */
export type Changes = ReadonlyMap<string, string | null>;

const idsOf = ({ recipients }: SecretsFile): string[] => recipients.map(({ id }) => id);

/** One stage's secrets file. */
export class SecretsStore {
  readonly keyring: Keyring;

  constructor(
    readonly place: FilePlace,
    private readonly keys: Keys,
  ) {
    this.keyring = new Keyring(place, keys);
  }

  names(): string[] {
    return [...(readSecretsFile(this.place)?.entries.keys() ?? [])].sort();
  }

  get(names: string[]): Promise<Map<string, string>> {
    return this.open(readSecretsFile(this.place), names);
  }

  recipients(): string[] {
    return idsOf(this.#existing(readSecretsFile(this.place)));
  }

  /** `check` sees the file under the lock, and can refuse the change. */
  set(changes: Changes, check?: (file: SecretsFile | undefined) => void): Promise<void> {
    return updateSecretsFile(this.place, async (file) => {
      check?.(file);
      if (!file) return this.#rewritten(undefined, changes, await this.keyring.create(await this.#firstRecipients()));
      const { key, prefix } = await this.#writingKey(file);
      const lines = [...changes]
        .filter(([name, value]) => value === null || !this.#holds(file, key, name, value))
        .map(
          ([name, value]) => [name, value === null ? null : prefix + sealSecret(key, file.stage, name, value)] as const,
        );
      return editedText(file, new Map(lines));
    });
  }

  remove(name: string): Promise<void> {
    return updateSecretsFile(this.place, (file) => {
      if (file?.entries.has(name)) return editedText(file, new Map([[name, null]]));
      throw new StagekitError(
        'SECRET_NOT_FOUND',
        `${this.place.name} has no secret ${name}. "serverless secrets list" shows the names.`,
      );
    });
  }

  /** Returns the recipients that the file now has. */
  async rotate(chosenKey?: string): Promise<string[]> {
    let ids: string[] = [];
    await this.#renew(async (file) => (ids = await this.#rotatedRecipients(file, chosenKey)));
    return ids;
  }

  /** False when the key is a recipient already. */
  async grant(id: string): Promise<boolean> {
    if (this.recipients().includes(id)) return false;
    await updateSecretsFile(this.place, async (found) => {
      const file = this.#existing(found);
      // A line with a data key of its own opens only with KMS.
      const ownKeyed = [...file.entries].filter(([, { stored }]) => partsOf(stored).ownKey !== undefined);
      const values = await this.open(
        file,
        ownKeyed.map(([name]) => name),
      );
      const added = idsOf(file).includes(id) ? [] : [id];
      return this.#rewritten(
        file,
        values,
        await this.keyring.wrap(await this.keyring.open(file), file.recipients, added),
      );
    });
    return true;
  }

  revoke(id: string): Promise<void> {
    const { name } = this.place;
    return this.#renew((file) => {
      const rest = idsOf(file).filter((other) => other !== id);
      if (rest.length === file.recipients.length) {
        throw new StagekitError(
          'RECIPIENT_NOT_FOUND',
          `That key is no recipient of ${name}. "secrets recipients" lists them.`,
        );
      }
      if (rest.length > 0) return rest;
      throw new StagekitError(
        'LAST_RECIPIENT',
        `That is the last key of ${name}, and nobody could open it. Grant another first.`,
      );
    });
  }

  /** The values of a file, which need not be the one on the disk. */
  async open(file: SecretsFile | undefined, names: string[]): Promise<Map<string, string>> {
    const opened = names.map(async (name) => {
      const entry = file?.entries.get(name);
      if (!file || !entry) throw missingSecret(this.place, file, name);
      const place = `${this.place.name}:${entry.index + 1}`;
      const { ownKey, box } = partsOf(entry.stored);
      const key = await (ownKey === undefined ? this.keyring.open(file) : this.#ownKey(file, ownKey));
      if (!key) throw changedSecret(place, name);
      return [name, openSecret(key, file.stage, name, box, place)] as const;
    });
    return new Map(await Promise.all(opened));
  }

  #existing(file: SecretsFile | undefined): SecretsFile {
    if (file) return file;
    throw new StagekitError(
      'SECRETS_FILE_NOT_FOUND',
      `There is no ${this.place.name}. Check --stage, or set a first secret.`,
    );
  }

  async #firstRecipients(): Promise<string[]> {
    const ids = (await this.keys.forNewFile?.()) ?? [];
    return ids.length > 0 ? ids : [(await this.keys.configured()).arn];
  }

  async #rotatedRecipients(file: SecretsFile, chosenKey: string | undefined): Promise<string[]> {
    if (file.version === 1) return [(await this.keys.configured(chosenKey)).arn];
    if (chosenKey === undefined) return idsOf(file);
    const ofAge = idsOf(file).filter(isAgeRecipient);
    if (file.recipients.length - ofAge.length === 1) return [(await this.keys.configured(chosenKey)).arn, ...ofAge];
    throw new StagekitError(
      'INVALID_OPTION',
      `--key replaces a file's one KMS key, and ${this.place.name} has none or several. Use "secrets grant" and "revoke".`,
    );
  }

  /** Encrypts every value again, under a new data key. */
  #renew(recipientsOf: (file: SecretsFile) => string[] | Promise<string[]>): Promise<void> {
    return updateSecretsFile(this.place, async (found) => {
      const file = this.#existing(found);
      // Opened even when it is empty, since only that proves that its recipients are the real ones.
      if (file.version === 2) await this.keyring.open(file);
      const values = await this.open(file, [...file.entries.keys()]);
      return this.#rewritten(file, values, await this.keyring.create(await recipientsOf(file), file.version));
    });
  }

  #rewritten(file: SecretsFile | undefined, values: Changes, { plain, header }: FileKey): string {
    const { stage } = this.place;
    const lines = [...values].map(
      ([name, value]) => [name, value === null ? null : sealSecret(plain, stage, name, value)] as const,
    );
    return editedText(file ?? emptySecretsFile(stage), new Map(lines), header);
  }

  async #ownKey({ recipients }: SecretsFile, wrapped: string): Promise<Buffer | undefined> {
    const kms = recipients.find(({ id }) => !isAgeRecipient(id));
    return kms && fromBase64(wrapped) && this.keyring.openWithKms({ id: kms.id, wrapped });
  }

  /** Someone who may write secrets but not read them cannot open the file's data key, and brings one along. */
  async #writingKey(file: SecretsFile): Promise<{ key: Buffer; prefix: string }> {
    try {
      return { key: await this.keyring.open(file), prefix: '' };
    } catch (error) {
      // The other recipients could not open a key that only one of them has wrapped.
      if (codeOf(error) !== 'AWS_ACCESS_DENIED' || file.version !== 1) throw error;
      const cipher = await this.keyring.cipher(idsOf(file).join());
      const { plain, wrapped } = await cipher.generateDataKey(contextOf(file.stage));
      return { key: plain, prefix: `${wrapped}.` };
    }
  }

  #holds({ entries, stage }: SecretsFile, key: Buffer, name: string, value: string): boolean {
    const entry = entries.get(name);
    try {
      return entry !== undefined && openSecret(key, stage, name, entry.stored, this.place.name) === value;
    } catch {
      // Setting it again is the way to mend a line that does not open.
      return false;
    }
  }
}
