// One table, streamed. Each segment holds two pages at most: one being written and the next being read.
import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import type { TableProgress } from './checkpoint.js';
import type { Omitter } from './omit.js';
import { Backoff, pacer, realClock, type Clock } from './pace.js';
import type { Shard } from './request.js';
import { restoredKey, storedKey, type Item, type Page, type Table } from './table.js';
import type { Transform } from './transform.js';

const BATCH_SIZE = 25;
const PAGE_SIZE = 500;
// Under the SDK's 50 sockets.
const MOST_CALLS = 48;

export interface CopyTask {
  source: Table;
  target: Table;
  shard: Shard;
  /** Where to start. It is moved on when a whole page is confirmed, and `save` is then called. */
  progress: TableProgress;
  save(): Promise<void>;
  /** Told of items as they are read, and as their writes are confirmed. */
  count(read: number, written: number): void;
  transform?: Transform;
  omitter?: Omitter;
  rate?: number;
  limit?: number;
  signal: AbortSignal;
  clock?: Clock;
}

interface ReadyPage extends Page {
  /** How many items were read for it. */
  read: number;
}

/** How many calls, reads and writes together, are in flight at most. */
export const callsAtOnce = (segments: number): number => Math.min(2 * segments, MOST_CALLS);

class TableCopy {
  readonly #failure = new AbortController();
  readonly #signal: AbortSignal;
  readonly #clock: Clock;
  readonly #inTurn: pLimit.Limit;
  readonly #pace: ReturnType<typeof pacer>;
  /** How many more items `--limit` lets through. */
  #room: number;

  constructor(private readonly task: CopyTask) {
    this.#signal = AbortSignal.any([task.signal, this.#failure.signal]);
    setMaxListeners(0, this.#signal);
    this.#clock = task.clock ?? realClock;
    this.#inTurn = pLimit(callsAtOnce(task.progress.segments.length));
    this.#pace = pacer(task.rate ?? Infinity, this.#clock, this.#signal);
    this.#room = (task.limit ?? Infinity) - task.progress.written;
  }

  async run(): Promise<void> {
    const { progress, limit } = this.task;
    // One segment after another makes a limit pick the same items again after a stop, and so hold exactly.
    const asSegment = pLimit(limit === undefined ? progress.segments.length : 1);
    await Promise.all(progress.segments.map((_, at) => asSegment(() => this.#guarded(this.#copySegment(at)))));
    this.#signal.throwIfAborted();
  }

  /** The first failure stops all other work, and `run` throws it once that has ended. */
  async #guarded<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work;
    } catch (error) {
      this.#failure.abort(error);
      return undefined;
    }
  }

  async #copySegment(at: number): Promise<void> {
    const { progress } = this.task;
    const cursor = progress.segments[at];
    if (cursor === 'done') return;
    let page = await this.#read(at, cursor ? restoredKey(cursor) : undefined);
    while (page) {
      const { items, lastKey, read } = page;
      const reading = lastKey && this.#guarded(this.#read(at, lastKey));
      if (await this.#write(items)) {
        progress.segments[at] = lastKey ? storedKey(lastKey) : 'done';
        progress.read += read;
        progress.written += items.length;
        await this.#guarded(this.task.save());
      }
      page = await reading;
      this.#signal.throwIfAborted();
    }
  }

  async #read(at: number, startKey?: Item): Promise<ReadyPage | undefined> {
    const { source, shard, progress, transform, rate = Infinity } = this.task;
    if (this.#room <= 0) return undefined;
    const segments = progress.segments.length;
    const request = {
      segment: (shard.index - 1) * segments + at,
      totalSegments: shard.count * segments,
      // Under --rate, all segments together read about a second's worth at a time.
      limit: Math.min(PAGE_SIZE, Math.ceil(rate / segments), transform ? Infinity : this.#room),
      startKey,
    };
    const askedAt = this.#clock.now();
    const backoff = new Backoff(source.subject, this.#clock, this.#signal);
    const { items, lastKey } = await this.#inTurn(() => backoff.retry(() => source.scan(request, this.#signal)));
    await this.#pace(items.length, askedAt);
    this.task.count(items.length, 0);
    return { items: await this.#shaped(items), lastKey, read: items.length };
  }

  async #shaped(items: Item[]): Promise<Item[]> {
    const { transform, omitter } = this.task;
    const kept: Item[] = [];
    for (const original of items) {
      if (kept.length >= this.#room) break;
      this.#signal.throwIfAborted();
      const item = transform ? await this.#unlessStopped(transform(original)) : original;
      if (item) kept.push(omitter ? omitter.apply(item) : item);
    }
    this.#room -= kept.length;
    return kept;
  }

  /** The user's function takes no signal, and may be waiting for something that never answers. */
  #unlessStopped<Result>(work: Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      const stop = (): void => reject(this.#signal.reason as Error);
      this.#signal.addEventListener('abort', stop);
      void work.then(resolve, reject).finally(() => this.#signal.removeEventListener('abort', stop));
    });
  }

  /** Tells whether every item was confirmed. */
  async #write(items: Item[]): Promise<boolean> {
    const batches = [];
    for (let at = 0; at < items.length; at += BATCH_SIZE) {
      const batch = items.slice(at, at + BATCH_SIZE);
      // A batch keeps its turn while it backs off, so that a throttled table gets fewer calls.
      batches.push(this.#inTurn(() => this.#guarded(this.#writeBatch(batch))));
    }
    return (await Promise.all(batches)).every(Boolean);
  }

  async #writeBatch(batch: Item[]): Promise<true> {
    const { target } = this.task;
    const backoff = new Backoff(target.subject, this.#clock, this.#signal);
    for (let items = batch; ;) {
      const sent = items;
      // After a failure elsewhere, a write that is under way is heard out, so that the count says what was written.
      items = await backoff.retry(() => target.put(sent, this.task.signal));
      this.task.count(0, sent.length - items.length);
      if (items.length === 0) return true;
      if (items.length < sent.length) backoff.reset();
      await backoff.wait();
    }
  }
}

export const copyTable = (task: CopyTask): Promise<void> => new TableCopy(task).run();
