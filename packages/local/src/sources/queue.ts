// The `sqs` event. Visibility, the dead-letter queue and the order of FIFO groups are the engine's own work.
import { messageOf } from '@stagekit/core/internal';
import { chunked } from '@stagekit/core/internal/util/lists';
import { nameIn, queueUrl } from '../arns.js';
import { jsonOrUndefined } from '../front/call.js';
import type { Mapping } from '../plan/types.js';
import { firstBatch, verdictOf } from './batches.js';
import type { Attribute, Context, Reader } from './context.js';
import { counted } from './functions.js';
import { compileFilters } from './pattern.js';
import { pause } from './pause.js';

interface QueueMessage {
  MessageId: string;
  ReceiptHandle: string;
  Body: string;
  MD5OfBody: string;
  MD5OfMessageAttributes?: string;
  Attributes?: Record<string, string>;
  MessageAttributes?: Record<string, Attribute>;
}

interface QueueRecord {
  messageId: string;
  receiptHandle: string;
  body: string;
  [field: string]: unknown;
}

/** The most that SQS takes or gives in one call. */
const CALL_SIZE = 10;
const LONGEST_POLL_SECONDS = 20;
const DEFAULT_CONCURRENCY = 10;
const COUNTS = ['', 'NotVisible', 'Delayed'].map((kind) => `ApproximateNumberOfMessages${kind}`);

function recordOf(message: QueueMessage, eventSourceARN: string, awsRegion: string): QueueRecord {
  const attributes = Object.entries(message.MessageAttributes ?? {}).map(([name, one]): [string, object] => [
    name,
    {
      stringValue: one.StringValue,
      binaryValue: one.BinaryValue,
      stringListValues: [],
      binaryListValues: [],
      dataType: one.DataType,
    },
  ]);
  return {
    messageId: message.MessageId,
    receiptHandle: message.ReceiptHandle,
    body: message.Body,
    attributes: message.Attributes ?? {},
    messageAttributes: Object.fromEntries(attributes),
    md5OfMessageAttributes: attributes.length > 0 ? message.MD5OfMessageAttributes : undefined,
    md5OfBody: message.MD5OfBody,
    eventSource: 'aws:sqs',
    eventSourceARN,
    awsRegion,
  };
}

export class QueueReader implements Reader {
  readonly #source: string;
  readonly #url: string;
  readonly #passes: (view: () => unknown) => boolean;
  readonly #stopping = new AbortController();
  readonly #inFlight = new Set<Promise<void>>();
  readonly #reading: Promise<void>;

  constructor(
    private readonly mapping: Mapping,
    private readonly context: Context,
  ) {
    this.#source = `sqs ${nameIn(mapping.sourceArn)}`;
    this.#url = queueUrl(context.aws.endpoint, nameIn(mapping.sourceArn));
    this.#passes = compileFilters(mapping.filters);
    this.#reading = this.#read();
  }

  async isDrained(): Promise<boolean> {
    if (this.#inFlight.size > 0) return false;
    const { Attributes } = await this.#call<{ Attributes: Record<string, string> }>('GetQueueAttributes', {
      AttributeNames: COUNTS,
    });
    return COUNTS.every((name) => Number(Attributes[name] ?? 0) === 0);
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#reading;
    await Promise.all(this.#inFlight);
  }

  /** One poller feeds all batches: more would only queue up before the engine. */
  async #read(): Promise<void> {
    const { signal } = this.#stopping;
    const concurrency = this.mapping.concurrency ?? DEFAULT_CONCURRENCY;
    while (!signal.aborted) {
      if (this.#inFlight.size >= concurrency) {
        await Promise.race(this.#inFlight);
        continue;
      }
      try {
        const records = await this.#gather();
        if (records.length === 0) continue;
        const delivery = this.#deliver(records)
          .catch((error: unknown) => this.#complain(error))
          .finally(() => this.#inFlight.delete(delivery));
        this.#inFlight.add(delivery);
      } catch (error) {
        this.#complain(error);
        await pause(5000, signal);
      }
    }
  }

  /** Without a window, a batch is whatever is there: waiting to fill it would only add delay. */
  async #gather(): Promise<QueueRecord[]> {
    const { batchSize, windowSeconds } = this.mapping;
    // A message that outlasts its visibility timeout within the window comes again.
    const records = new Map<string, QueueRecord>();
    let deadline: number | undefined;
    do {
      const seconds = deadline === undefined ? Infinity : Math.ceil((deadline - Date.now()) / 1000);
      for (const record of await this.#receive(batchSize - records.size, seconds))
        records.set(record.messageId, record);
      deadline ??= Date.now() + windowSeconds * 1000;
    } while (records.size > 0 && records.size < batchSize && Date.now() < deadline && !this.#stopping.signal.aborted);
    return [...records.values()];
  }

  /** Lambda deletes the messages that no filter lets through. */
  async #receive(most: number, seconds: number): Promise<QueueRecord[]> {
    const input = {
      MaxNumberOfMessages: Math.min(most, CALL_SIZE),
      WaitTimeSeconds: Math.min(seconds, LONGEST_POLL_SECONDS),
      AttributeNames: ['All'],
      MessageAttributeNames: ['All'],
    };
    const { Messages = [] } = await this.#call<{ Messages?: QueueMessage[] }>(
      'ReceiveMessage',
      input,
      this.#stopping.signal,
    );
    const records = Messages.map((message) => recordOf(message, this.mapping.sourceArn, this.context.aws.region));
    const dropped = records.filter(
      (record) => !this.#passes(() => ({ ...record, body: structuredOrText(record.body) })),
    );
    if (dropped.length > 0)
      this.context.log.notice(`${this.#source}: ${counted(dropped.length, 'message')} filtered out`);
    await this.#delete(dropped);
    return records.filter((record) => !dropped.includes(record));
  }

  async #deliver(records: QueueRecord[]): Promise<void> {
    const { mapping, context } = this;
    const Records = firstBatch(records, mapping);
    const outcome = await context.functions.invoke(mapping.functionName, JSON.stringify({ Records }));
    const ids = Records.map(({ messageId }) => messageId);
    const { failedIds, failure } = verdictOf(outcome, ids, mapping);
    context.functions.report(
      this.#source,
      mapping.functionName,
      { ...outcome, failure },
      counted(ids.length, 'message'),
    );
    await this.#delete(Records.filter(({ messageId }) => !failedIds.includes(messageId)));
    if (Records.length < records.length) await this.#deliver(records.slice(Records.length));
  }

  async #delete(records: QueueRecord[]): Promise<void> {
    for (const batch of chunked(records, CALL_SIZE)) {
      const Entries = batch.map(({ receiptHandle }, index) => ({ Id: `m${index}`, ReceiptHandle: receiptHandle }));
      await this.#call('DeleteMessageBatch', { Entries });
    }
  }

  #call<Result>(action: string, input: object, signal?: AbortSignal): Promise<Result> {
    return this.context.aws.json<Result>('sqs', action, { QueueUrl: this.#url, ...input }, signal);
  }

  #complain(error: unknown): void {
    if (!this.#stopping.signal.aborted) this.context.log.warning(`${this.#source} cannot be read: ${messageOf(error)}`);
  }
}

/** A filter looks into a body that is a JSON map, and takes any other as text. */
function structuredOrText(body: string): unknown {
  const value = jsonOrUndefined(body);
  return typeof value === 'object' && value !== null ? value : body;
}
