// The secrets of a stage: its own file, over the files of the stages that it inherits from.
import { StagekitError } from '@stagekit/core/internal';
import { groupBy } from '@stagekit/core/internal/util/lists';
import { inheritIn, stagesOf } from '../inherit.js';
import { cipherOf, existingKeyArn, stageCipher } from '../kms.js';
import type { Project } from '../project.js';
import { readConfig } from '../read-config.js';
import { holdsAgeIdentity, isAgeRecipient } from './age.js';
import { readSecretsFile, secretsFileAt } from './disk.js';
import { SecretsStore, type Keys } from './store.js';

/** An age public key, or the ARN of the KMS key that the user means. What is neither is not quoted. */
export async function recipientId(project: Project, written: string, place: string): Promise<string> {
  const text = written.trim();
  if (holdsAgeIdentity(text)) {
    throw new StagekitError(
      'AGE_RECIPIENT_PRIVATE',
      `${place} is the private half of an age key. Keep that to yourself, and give the public key, which starts with age1.`,
    );
  }
  if (isAgeRecipient(text)) return text;
  if (/^(arn:|alias\/|mrk-|[\da-f]{8}-)/.test(text)) return existingKeyArn(project, text, place);
  throw new StagekitError(
    'RECIPIENT_MALFORMED',
    `${place} must be an age public key (age1…), or a KMS key's ARN, id or alias/name.`,
  );
}

async function recipientsOfNewFile(project: Project): Promise<string[]> {
  // Whoever can read the inherited secrets must be able to run this stage too.
  for (const parent of stagesOf(project.stage, inheritIn(project.custom)).slice(1)) {
    const store = storeOf(project, parent);
    const file = readSecretsFile(store.place);
    if (file?.version === 2) await store.keyring.open(file);
    if (file) return store.recipients();
  }
  const { recipients } = readConfig(project, ['encryption']).encryption;
  const ids = recipients.map((one, index) => recipientId(project, one, `custom.encryption.recipients[${index}]`));
  return [...new Set(await Promise.all(ids))];
}

export function keysOf(project: Project, stage = project.stage): Keys {
  const own = (): Promise<Project> => project.withKeySettings(stage);
  return {
    variables: project.variables,
    region: project.region,
    byArn: (arn) => cipherOf(project, arn),
    configured: async (chosen) => stageCipher(await own(), chosen),
    forNewFile: async () => recipientsOfNewFile(await own()),
  };
}

/** A stage's own file. */
export const storeOf = (project: Project, stage = project.stage): SecretsStore =>
  new SecretsStore(secretsFileAt(project.dir, stage), keysOf(project, stage));

export class StageSecrets {
  readonly own: SecretsStore;
  /** Each name, with the strongest file that has it. */
  readonly #stores = new Map<string, SecretsStore>();

  constructor(project: Project, stage = project.stage) {
    this.own = storeOf(project, stage);
    const parents = stagesOf(stage, inheritIn(project.custom)).slice(1);
    for (const store of [this.own, ...parents.map((parent) => storeOf(project, parent))].reverse()) {
      for (const name of store.names()) this.#stores.set(name, store);
    }
  }

  names(): string[] {
    return [...this.#stores.keys()].sort();
  }

  /** The keys of the files that hold the stage's secrets. */
  recipients(): string[] {
    return [...new Set(this.#stores.values())].flatMap((store) => store.recipients());
  }

  async get(names: string[]): Promise<Map<string, string>> {
    const byStore = groupBy(names, (name) => this.#stores.get(name) ?? this.own);
    const parts = await Promise.all([...byStore].map(([store, own]) => store.get(own)));
    return new Map(parts.flatMap((part) => [...part]));
  }
}
