import { nameOf } from '@stagekit/core/internal';
import type { Client } from '../front/client.js';
import type { Stream, StreamRecord } from './stream-kinds.js';

/** The sequence number of the last record that is behind us, by shard. A shard without one is read from its start. */
export type Positions = Map<string, string | undefined>;

export async function shardsOf(aws: Client, { api, identity }: Stream): Promise<string[]> {
  type Result = { StreamDescription: { Shards?: { ShardId: string }[] } };
  const { StreamDescription } = await aws.json<Result>(api, 'DescribeStream', identity);
  return (StreamDescription.Shards ?? []).map(({ ShardId }) => ShardId);
}

/** Reads one shard onwards from a position. */
export class ShardCursor {
  /** Whether the shard has ended for good. */
  isClosed = false;
  #iterator: string | undefined;

  constructor(
    private readonly aws: Client,
    private readonly stream: Stream,
    readonly shardId: string,
    public position: string | undefined,
  ) {}

  /** The next records; none at the shard's present end. */
  async next(): Promise<StreamRecord[]> {
    const { aws, stream, shardId } = this;
    const ShardIterator = this.#iterator ?? (await this.#newIterator());
    // After any failure, the position is what still holds.
    this.#iterator = undefined;
    try {
      const page = await aws.json<{ Records?: object[]; NextShardIterator?: string }>(stream.api, 'GetRecords', {
        ShardIterator,
      });
      const records = (page.Records ?? []).map((raw) => stream.recordOf(raw, shardId));
      this.#iterator = page.NextShardIterator;
      this.isClosed = !page.NextShardIterator;
      this.position = records.at(-1)?.sequenceNumber ?? this.position;
      return records;
    } catch (error) {
      if (nameOf(error) === 'ExpiredIteratorException') return this.next();
      throw error;
    }
  }

  async #newIterator(): Promise<string> {
    const { aws, stream, shardId, position } = this;
    const start = position
      ? { ShardIteratorType: 'AFTER_SEQUENCE_NUMBER', [stream.positionKey]: position }
      : { ShardIteratorType: 'TRIM_HORIZON' };
    const input = { ...stream.identity, ShardId: shardId, ...start };
    return (await aws.json<{ ShardIterator: string }>(stream.api, 'GetShardIterator', input)).ShardIterator;
  }
}

/** Where a stream ends now. A LATEST iterator would not do: once it has expired, nothing says where it stood. */
export async function endOf(aws: Client, stream: Stream, from?: Positions): Promise<Positions> {
  const positions: Positions = new Map();
  for (const shardId of await shardsOf(aws, stream)) {
    const cursor = new ShardCursor(aws, stream, shardId, from?.get(shardId));
    while ((await cursor.next()).length > 0 && !cursor.isClosed);
    positions.set(shardId, cursor.position);
  }
  return positions;
}
