import { codeOf, StagekitError } from '@stagekit/core/internal';
import { fromBase64 } from '@stagekit/runtime/internal/formats';
import type { Cipher } from '../cipher.js';
import { memo } from '@stagekit/core/internal/util/memo';
import { missingSecret, readSecretsFile, updateSecretsFile, type FilePlace } from './disk.js';
import { editedText, emptySecretsFile, type SecretsFile } from './format.js';
import { changedSecret, contextOf, openSecret, partsOf, sealSecret } from './value.js';

export interface Keys {
  /** The key that a file names. */
  byArn(arn: string): Promise<Cipher>;
  /** The stage's key or a chosen one, for a new data key. */
  configured(chosen?: string): Promise<Cipher>;
}

/** One stage's secrets file. */
export class SecretsStore {
  readonly #cipher = memo((arn: string) => this.keys.byArn(arn));
  readonly #unwrap = memo((arn: string) =>
    memo(async (wrapped: string) => (await this.#cipher(arn)).decrypt(wrapped, contextOf(this.place.stage))),
  );

  constructor(
    readonly place: FilePlace,
    private readonly keys: Keys,
  ) {}

  names(): string[] {
    return [...(readSecretsFile(this.place)?.entries.keys() ?? [])].sort();
  }

  get(names: string[]): Promise<Map<string, string>> {
    return this.#open(readSecretsFile(this.place), names);
  }

  set(values: ReadonlyMap<string, string>): Promise<void> {
    return updateSecretsFile(this.place, async (file) => {
      if (!file) return this.#underNewKey(undefined, values, await this.keys.configured());
      const { key, prefix } = await this.#writingKey(file);
      const changed = [...values].filter(([name, value]) => !this.#holds(file, key, name, value));
      return editedText(
        file,
        new Map(changed.map(([name, value]) => [name, prefix + sealSecret(key, file.stage, name, value)])),
      );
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

  /** Returns the ARN of the KMS key that the file is now under. */
  async rotate(chosenKey?: string): Promise<string> {
    let arn = '';
    await updateSecretsFile(this.place, async (file) => {
      if (!file)
        throw new StagekitError('SECRETS_FILE_NOT_FOUND', `There is no ${this.place.name} to rotate. Check --stage.`);
      const values = await this.#open(file, [...file.entries.keys()]);
      const cipher = await this.keys.configured(chosenKey);
      arn = cipher.arn;
      return this.#underNewKey(file, values, cipher);
    });
    return arn;
  }

  async #underNewKey(
    file: SecretsFile | undefined,
    values: ReadonlyMap<string, string>,
    cipher: Cipher,
  ): Promise<string> {
    const { stage } = this.place;
    const { plain, wrapped } = await cipher.generateDataKey(contextOf(stage));
    const key = { kmsKey: cipher.arn, dataKey: wrapped };
    const sealed = new Map([...values].map(([name, value]) => [name, sealSecret(plain, stage, name, value)]));
    return editedText(file ?? emptySecretsFile(stage, key), sealed, key);
  }

  async #fileKey({ kmsKey, dataKey }: SecretsFile): Promise<Buffer> {
    const key = await this.#unwrap(kmsKey)(dataKey);
    if (key) return key;
    throw new StagekitError(
      'SECRETS_FILE_KEY_CHANGED',
      `The data key of ${this.place.name} does not open: its stage, kmsKey or dataKey line was changed. Restore the file from git.`,
    );
  }

  /** Someone who may write secrets but not read them cannot open the file's data key, and brings one along. */
  async #writingKey(file: SecretsFile): Promise<{ key: Buffer; prefix: string }> {
    try {
      return { key: await this.#fileKey(file), prefix: '' };
    } catch (error) {
      if (codeOf(error) !== 'AWS_ACCESS_DENIED') throw error;
      const { plain, wrapped } = await (await this.#cipher(file.kmsKey)).generateDataKey(contextOf(file.stage));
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

  async #open(file: SecretsFile | undefined, names: string[]): Promise<Map<string, string>> {
    const opened = names.map(async (name) => {
      const entry = file?.entries.get(name);
      if (!file || !entry) throw missingSecret(this.place, file, name);
      const place = `${this.place.name}:${entry.index + 1}`;
      const { ownKey, box } = partsOf(entry.stored);
      const key =
        ownKey === undefined
          ? await this.#fileKey(file)
          : fromBase64(ownKey) && (await this.#unwrap(file.kmsKey)(ownKey));
      if (!key) throw changedSecret(place, name);
      return [name, openSecret(key, file.stage, name, box, place)] as const;
    });
    return new Map(await Promise.all(opened));
  }
}
