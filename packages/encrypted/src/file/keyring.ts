// A secrets file's data key: wrapping it for each recipient, and opening it with whichever key is at hand.
import { createHmac, randomBytes } from 'node:crypto';
import { codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { regionOfKey } from '@stagekit/runtime/internal/formats';
import type { Cipher } from '../cipher.js';
import { findIdentities, isAgeRecipient, unwrapWithAge, wrapForAge } from './age.js';
import type { Header, Recipient } from './format.js';
import { contextOf } from './value.js';

export interface KeySources {
  /** The key that a file names. */
  byArn(arn: string): Promise<Cipher>;
  /** Where age identities are looked for. */
  variables?: Record<string, string | undefined>;
  /** A KMS key of this region is tried first. */
  region?: string;
}

/** A data key, and the header that gives it to the recipients. */
export interface FileKey {
  plain: Buffer;
  header: Header;
}

const DATA_KEY_BYTES = 32;

/** Without it, anyone who can edit the file could list a key of their own, and get the data key from the next `rotate`. */
const macOf = (dataKey: Buffer, stage: string, recipients: Recipient[]): string =>
  createHmac('sha256', dataKey)
    .update([`stagekit/2/recipients/${stage}`, ...recipients.map(({ id }) => id).sort()].join('\n'))
    .digest('base64');

export class Keyring {
  readonly cipher = memo((arn: string) => this.sources.byArn(arn));
  readonly #byKms = memo((arn: string) =>
    memo(async (wrapped: string) => (await this.cipher(arn)).decrypt(wrapped, contextOf(this.place.stage))),
  );
  readonly #opened = new Map<string, Promise<Buffer>>();

  constructor(
    private readonly place: { name: string; stage: string },
    private readonly sources: KeySources,
  ) {}

  /** Undefined when the wrapped key was changed. */
  openWithKms({ id, wrapped }: Recipient): Promise<Buffer | undefined> {
    return this.#byKms(id)(wrapped);
  }

  open({ version, recipients, mac }: Header): Promise<Buffer> {
    const identity = JSON.stringify([recipients, mac]);
    const opening = this.#opened.get(identity) ?? this.#openAndCheck({ version, recipients, mac });
    this.#opened.set(identity, opening);
    return opening;
  }

  /** A new data key. One KMS key alone makes a file of version 1, which earlier releases read too. */
  async create(ids: string[], leastVersion: Header['version'] = 1): Promise<FileKey> {
    const [id = ''] = ids;
    if (leastVersion === 2 || ids.length > 1 || isAgeRecipient(id)) {
      return this.wrap(randomBytes(DATA_KEY_BYTES), [], ids);
    }
    const { plain, wrapped } = await (await this.cipher(id)).generateDataKey(contextOf(this.place.stage));
    return { plain, header: { version: 1, recipients: [{ id, wrapped }] } };
  }

  /** The header that gives a data key to the `added` keys, beside those that have it. */
  async wrap(plain: Buffer, kept: Recipient[], added: string[]): Promise<FileKey> {
    const { stage } = this.place;
    const wrapFor = async (id: string): Promise<string> =>
      isAgeRecipient(id) ? wrapForAge(id, plain) : (await this.cipher(id)).encrypt(plain, contextOf(stage));
    const fresh = await Promise.all(added.map(async (id) => ({ id, wrapped: await wrapFor(id) })));
    const recipients = [...kept, ...fresh];
    return { plain, header: { version: 2, recipients, mac: macOf(plain, stage, recipients) } };
  }

  async #openAndCheck({ version, recipients, mac }: Header): Promise<Buffer> {
    const { name, stage } = this.place;
    const dataKey = await this.#openAny(recipients);
    if (version === 1 || mac === macOf(dataKey, stage, recipients)) return dataKey;
    throw new StagekitError(
      'SECRETS_FILE_KEY_CHANGED',
      `The recipients of ${name} were changed by hand. Restore the file from git, and use "secrets grant" or "revoke".`,
    );
  }

  /** age comes first, as it needs no network. */
  async #openAny(recipients: Recipient[]): Promise<Buffer> {
    const forAge = recipients.filter(({ id }) => isAgeRecipient(id)).map(({ wrapped }) => wrapped);
    const identities = forAge.length > 0 ? findIdentities(this.sources.variables ?? {}) : [];
    const byAge = identities.length > 0 ? await unwrapWithAge(identities, forAge) : undefined;
    if (byAge) return byAge;

    const isNear = ({ id }: Recipient): number => Number(regionOfKey(id) === this.sources.region);
    const failures: unknown[] = [];
    for (const recipient of recipients.filter(({ id }) => !isAgeRecipient(id)).sort((a, b) => isNear(b) - isNear(a))) {
      try {
        return (await this.openWithKms(recipient)) ?? this.#changed();
      } catch (error) {
        failures.push(error);
      }
    }
    if (recipients.length === 1 && failures.length === 1) throw failures[0];
    const sources = [...new Set(identities.map(({ source }) => source))].join(' or ');
    const ageFault = sources
      ? `The age identity in ${sources} is not one of its recipients.`
      : 'No age identity was found: set STAGEKIT_AGE_KEY or STAGEKIT_AGE_KEY_FILE.';
    const advice = 'Someone who can open it can add your key with "secrets grant --to".';
    throw new StagekitError(
      sources ? 'SECRETS_WRONG_IDENTITY' : (codeOf(failures[0]) ?? 'SECRETS_NO_KEY'),
      [
        `${this.place.name} cannot be opened.`,
        ...(forAge.length > 0 ? [ageFault] : []),
        ...failures.map(messageOf),
        advice,
      ].join(' '),
      { cause: failures[0] },
    );
  }

  #changed(): never {
    throw new StagekitError(
      'SECRETS_FILE_KEY_CHANGED',
      `The data key of ${this.place.name} does not open: its stage, kmsKey or dataKey line was changed. Restore the file from git.`,
    );
  }
}
