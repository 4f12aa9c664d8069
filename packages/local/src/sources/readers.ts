// Keeps a reader running for each of a plan's mappings.
import { isDeepStrictEqual } from 'node:util';
import { messageOf } from '@stagekit/core/internal';
import { arnOf, nameIn, serviceIn } from '../arns.js';
import type { Mapping, Resource } from '../plan/types.js';
import type { TableSettings } from '../resources/table.js';
import type { Context, Reader } from './context.js';
import { QueueReader } from './queue.js';
import { endOf, shardsOf, type Positions } from './shard.js';
import { StreamReader } from './stream.js';
import { openStream, streamKey, type Stream } from './stream-kinds.js';

interface Running {
  mapping: Mapping;
  stream?: Stream;
  reader: Reader;
}

const idOf = ({ identity }: Stream): string => JSON.stringify(identity);

export class Readers {
  #running: Running[] = [];
  /** Readers that an edit has ended, and that are finishing their batches. */
  readonly #leaving = new Set<Promise<void>>();
  /** Where each stream stood once it was seeded. No function sees what came before. */
  readonly #horizons = new Map<string, Positions>();
  /** How far each function has read each stream. */
  readonly #positions = new Map<string, Positions>();

  constructor(private readonly context: Context) {}

  /** Hides what these resources' streams hold now. */
  async skipSeeds(resources: Resource[]): Promise<void> {
    const { aws } = this.context;
    for (const { type, name, settings } of resources) {
      const isTable = type === 'AWS::DynamoDB::Table' && (settings as TableSettings).StreamSpecification;
      if (!isTable && type !== 'AWS::Kinesis::Stream') continue;
      // A table that was on the engine before us may have no stream. Its reader says so.
      const stream = await openStream(aws, arnOf(aws.region, isTable ? 'dynamodb' : 'kinesis', name)).catch(
        () => undefined,
      );
      // A reset makes a Kinesis stream anew, and a table keeps its own.
      const from = stream && isTable ? this.#horizons.get(idOf(stream)) : undefined;
      if (stream) this.#horizons.set(idOf(stream), await endOf(aws, stream, from));
    }
  }

  /** A mapping that has not changed goes on undisturbed. */
  async follow(mappings: Mapping[]): Promise<void> {
    const wanted: Omit<Running, 'reader'>[] = [];
    for (const mapping of mappings) {
      try {
        const isQueue = serviceIn(mapping.sourceArn) === 'sqs';
        wanted.push({ mapping, stream: isQueue ? undefined : await openStream(this.context.aws, mapping.sourceArn) });
      } catch (error) {
        const advice = `Declare the table ${nameIn(mapping.sourceArn)}, with its stream, under resources.`;
        this.context.log.warning(`${mapping.functionName} gets no stream events. ${advice} (${messageOf(error)})`);
      }
    }
    const isSame = (one: Omit<Running, 'reader'>, other: Omit<Running, 'reader'>): boolean =>
      isDeepStrictEqual([one.mapping, one.stream?.identity], [other.mapping, other.stream?.identity]);
    const kept = this.#running.filter((running) => wanted.some((one) => isSame(one, running)));
    const ended = this.#running.filter((running) => !kept.includes(running));
    this.#running = kept;
    for (const { reader } of ended) {
      const leaving = reader.stop().finally(() => this.#leaving.delete(leaving));
      this.#leaving.add(leaving);
    }
    // A stream's next reader starts where the last one has got to.
    if (ended.some(({ stream }) => stream)) await Promise.all(this.#leaving);
    for (const one of wanted.filter((candidate) => !kept.some((running) => isSame(candidate, running)))) {
      this.#running.push({ ...one, reader: await this.#start(one) });
    }
  }

  /** Has every stream read once more, for writes that went straight to an engine. */
  wakeStreams(): void {
    for (const { mapping, stream } of this.#running) {
      if (stream) this.context.wakeups.wake(streamKey(serviceIn(mapping.sourceArn), mapping.sourceArn));
    }
  }

  /** The first source that still has work, as in `sqs jobs`. */
  async firstBusy(): Promise<string | undefined> {
    if (this.#leaving.size > 0) return 'a source that was edited';
    // Streams first, since asking them costs nothing.
    for (const { mapping, reader } of this.#running.toSorted((a, b) => Number(!a.stream) - Number(!b.stream))) {
      if (!(await reader.isDrained())) return streamKey(serviceIn(mapping.sourceArn), mapping.sourceArn);
    }
    return undefined;
  }

  /** Resolves when no batch is in flight. The next readers start afresh. */
  async stop(): Promise<void> {
    await Promise.all([...this.#running.splice(0).map(({ reader }) => reader.stop()), ...this.#leaving]);
    this.#positions.clear();
  }

  async #start({ mapping, stream }: Omit<Running, 'reader'>): Promise<Reader> {
    if (!stream) return new QueueReader(mapping, this.context);
    const key = `${mapping.functionName} ${idOf(stream)}`;
    const positions = this.#positions.get(key) ?? (await this.#startingPositions(mapping, stream));
    this.#positions.set(key, positions);
    return new StreamReader(mapping, this.context, stream, positions);
  }

  async #startingPositions({ startingPosition }: Mapping, stream: Stream): Promise<Positions> {
    const { aws } = this.context;
    const horizon = this.#horizons.get(idOf(stream));
    if (startingPosition === 'LATEST') return endOf(aws, stream, horizon);
    return new Map((await shardsOf(aws, stream)).map((shardId) => [shardId, horizon?.get(shardId)]));
  }
}
