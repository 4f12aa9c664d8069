// How far a copy has come, in a file that never says more than DynamoDB has confirmed.
import { createHash } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { parseJson } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import { validate } from '@stagekit/core/internal/util/validate';
import type { Shard } from './request.js';
import type { KeyAttribute, StoredKey, TableFacts } from './table.js';

const VERSION = 1;

export interface TableProgress {
  read: number;
  written: number;
  /** Set once the transform has changed a key. A checkpoint may lack it all the same, if it is an older one. */
  hasNewKeys?: true;
  /** For each segment: the key after which it goes on, `done`, or false before its first page. */
  segments: (StoredKey | 'done' | false)[];
}

/** The options that decide what is written. A resumed copy must have the same. */
export interface Shaping {
  segments: number;
  omit: string[];
  transform?: string;
  limit?: number;
}

export interface Checkpoint {
  version: typeof VERSION;
  shaping: Shaping;
  /** By label. */
  tables: Record<string, TableProgress>;
}

const count = { type: 'integer', minimum: 0 };
const record = (properties: object, optional = {}): object => ({
  type: 'object',
  required: Object.keys(properties),
  properties: { ...properties, ...optional },
});
const keyValue = { type: 'object', minProperties: 1, maxProperties: 1, propertyNames: { enum: ['S', 'N', 'B'] } };
const cursor = {
  anyOf: [{ enum: ['done', false] }, { type: 'object', minProperties: 1, additionalProperties: keyValue }],
};
const schema = record({
  version: { enum: [VERSION] },
  shaping: record({ segments: { ...count, minimum: 1 }, omit: { type: 'array' } }, { limit: count }),
  tables: {
    type: 'object',
    additionalProperties: record({ read: count, written: count, segments: { type: 'array', items: cursor } }),
  },
});

export const freshCheckpoint = (labels: string[], shaping: Shaping): Checkpoint => ({
  version: VERSION,
  shaping,
  tables: Object.fromEntries(
    labels.map((label) => [label, { read: 0, written: 0, segments: Array<false>(shaping.segments).fill(false) }]),
  ),
});

/** One file for each set of tables and shard, in the folder that git and the framework's zips leave out. */
export function checkpointPath(
  serviceDir: string,
  pairs: { source: TableFacts; target: TableFacts }[],
  shard: Shard,
): string {
  const tables = pairs.map(({ source, target }) =>
    [source, target].map(({ arn, createdAt }) => `${arn}@${createdAt}`).join(' '),
  );
  const id = createHash('sha256').update(tables.sort().join('\n')).digest('hex').slice(0, 16);
  return join(serviceDir, '.serverless', 'copy-data', `${id}-${shard.index}-of-${shard.count}.json`);
}

const START_AGAIN = 'Start again without --resume.';

function parsed(text: string, path: string): unknown {
  try {
    return parseJson(text, path);
  } catch (cause) {
    throw new StagekitError('INVALID_CHECKPOINT', `${messageOf(cause)} ${START_AGAIN}`, { cause });
  }
}

const isCursor = (cursor: TableProgress['segments'][number], keys: KeyAttribute[]): boolean =>
  typeof cursor !== 'object' ||
  (Object.keys(cursor).length === keys.length &&
    keys.every(({ name, type }) => typeof valueAt(cursor, name, type) === 'string'));

/** `tables` has each source's keys, by label. */
export function readCheckpoint(path: string, tables: Record<string, KeyAttribute[]>): Checkpoint {
  const text = readTextFile(path, { maxBytes: 64 * MEGABYTE });
  if (text === undefined) {
    throw new StagekitError(
      'NO_CHECKPOINT',
      'There is no stopped copy of these tables and this --shard to go on with. (`sls package` and `sls deploy` remove checkpoints.) Start one without --resume.',
    );
  }
  const { value, faults } = validate(schema, parsed(text, path), 'checkpoint');
  const checkpoint = value as Checkpoint;
  const fits = ([label, keys]: [string, KeyAttribute[]]): boolean => {
    const cursors = checkpoint.tables[label]?.segments ?? [];
    return cursors.length === checkpoint.shaping.segments && cursors.every((one) => isCursor(one, keys));
  };
  if (faults.length === 0 && Object.entries(tables).every(fits)) return checkpoint;
  const cause =
    Number(valueAt(value, 'version')) > VERSION ? 'was written by a newer version' : 'is no checkpoint of this copy';
  throw new StagekitError('INVALID_CHECKPOINT', `${path} ${cause}. ${START_AGAIN}`);
}

/** Returns a function that saves the checkpoint as it then is. Calls that come during a write share the next one. */
export function checkpointSaver(path: string, checkpoint: Checkpoint): () => Promise<void> {
  let last = Promise.resolve();
  let waiting: Promise<void> | undefined;
  const write = (): Promise<void> => {
    waiting = undefined;
    // Keys can be personal data.
    return writeFileAtomically(path, `${JSON.stringify(checkpoint)}\n`, { secret: true });
  };
  return () => (waiting ??= last = last.then(write, write));
}

export const removeCheckpoint = (path: string): Promise<void> => rm(path, { force: true });
