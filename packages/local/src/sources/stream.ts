// The `stream` event: each shard's records in order, one batch at a time.
import { setMaxListeners } from 'node:events';
import { messageOf } from '@stagekit/core/internal';
import { serviceIn } from '../arns.js';
import type { Mapping } from '../plan/types.js';
import { firstBatch } from './batches.js';
import type { Context, Reader } from './context.js';
import { compileFilters } from './pattern.js';
import { pause } from './pause.js';
import { ShardCursor, shardsOf, type Positions } from './shard.js';
import { handleBatch } from './stream-batch.js';
import { streamKey, type Stream, type StreamRecord } from './stream-kinds.js';

export class StreamReader implements Reader {
  readonly #key: string;
  readonly #passes: (view: () => unknown) => boolean;
  readonly #stopping = new AbortController();
  readonly #loops = new Map<string, Promise<void>>();
  /** For each open shard, the wake-up as of which all of its records are handled. */
  readonly #drainedAt = new Map<string, number | undefined>();

  /** `positions` is kept up to date, for a reader that takes over after an edit. */
  constructor(
    private readonly mapping: Mapping,
    private readonly context: Context,
    private readonly stream: Stream,
    private readonly positions: Positions,
  ) {
    this.#key = streamKey(serviceIn(mapping.sourceArn), mapping.sourceArn);
    this.#passes = compileFilters(mapping.filters);
    // Each shard listens to it.
    setMaxListeners(0, this.#stopping.signal);
    this.#follow([...positions.keys()]);
  }

  isDrained(): Promise<boolean> {
    const version = this.context.wakeups.versionOf(this.#key);
    return Promise.resolve([...this.#drainedAt.values()].every((drainedAt) => drainedAt === version));
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await Promise.all(this.#loops.values());
  }

  #follow(shardIds: string[]): void {
    for (const shardId of shardIds.filter((id) => !this.#loops.has(id))) {
      this.#drainedAt.set(shardId, undefined);
      this.#loops.set(shardId, this.#keepReading(shardId));
    }
  }

  async #keepReading(shardId: string): Promise<void> {
    const { signal } = this.#stopping;
    do {
      try {
        await this.#read(new ShardCursor(this.context.aws, this.stream, shardId, this.positions.get(shardId)));
        // A shard that has closed has successors.
        if (!signal.aborted) this.#follow(await shardsOf(this.context.aws, this.stream));
        this.#drainedAt.delete(shardId);
        return;
      } catch (error) {
        if (!signal.aborted) this.context.log.warning(`${this.#key} cannot be read: ${messageOf(error)}`);
      }
    } while (await pause(5000, signal));
  }

  async #read(cursor: ShardCursor): Promise<void> {
    const { mapping, context, stream } = this;
    const { shardId } = cursor;
    const { signal } = this.#stopping;
    const idleMs = context.idleMsOf(serviceIn(mapping.sourceArn));
    let waiting: StreamRecord[] = [];
    let windowEnd = 0;
    while (!signal.aborted && (waiting.length > 0 || !cursor.isClosed)) {
      const version = context.wakeups.versionOf(this.#key);
      const fresh = waiting.length >= mapping.batchSize || cursor.isClosed ? [] : await cursor.next();
      if (fresh.length > 0) this.#drainedAt.set(shardId, undefined);
      if (waiting.length === 0) windowEnd = Date.now() + mapping.windowSeconds * 1000;
      waiting = waiting.concat(fresh.filter((record) => this.#wants(record)));
      const isDue = waiting.length >= mapping.batchSize || Date.now() >= windowEnd || cursor.isClosed;
      if (waiting.length > 0 && isDue) {
        const batch = firstBatch(waiting, mapping);
        const onPassed = (record: StreamRecord): void => void this.positions.set(shardId, record.sequenceNumber);
        await handleBatch(batch, { mapping, context, stream, shardId, source: this.#key, signal, onPassed });
        waiting = waiting.slice(batch.length);
      } else if (fresh.length === 0 && !cursor.isClosed) {
        if (waiting.length === 0) this.#drainedAt.set(shardId, version);
        const ms = waiting.length > 0 ? Math.min(idleMs, windowEnd - Date.now()) : idleMs;
        await context.wakeups.sleep(this.#key, version, ms, signal);
      }
    }
  }

  #wants({ arrivedAt, view }: StreamRecord): boolean {
    const { startingPosition, startingTime = 0 } = this.mapping;
    return (startingPosition !== 'AT_TIMESTAMP' || arrivedAt >= startingTime * 1000) && this.#passes(view);
  }
}
