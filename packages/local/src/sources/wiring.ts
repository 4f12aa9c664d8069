// All that happens between the engines and the functions.
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { messageOf } from '@stagekit/core/internal';
import { arnOf, nameIn, queueUrl, serviceIn } from '../arns.js';
import { headerOf, layered, type Handler, type Layer } from '../front/call.js';
import { Client } from '../front/client.js';
import { isLocalTarget } from '../plan/named.js';
import { Wakeups } from '../wakeups.js';
import { AsyncQueue } from './async.js';
import { bucketWrites } from './bucket.js';
import { putEvent, putEvents } from './bus.js';
import type { Context, Message } from './context.js';
import { Functions } from './functions.js';
import { Readers } from './readers.js';
import { streamWrites } from './stream-writes.js';
import { publishes } from './topic.js';

export interface WiringOptions extends Pick<Context, 'plan' | 'log' | 'idleMsOf'> {
  engines: Handler;
  region: string;
  /** The front's address. */
  endpoint: string;
}

/** There is one local region, and a client that was made for another finds the same resources. */
const oneRegion =
  (region: string): Layer =>
  (next) =>
  (call) => {
    const authorization = headerOf(call, 'authorization')?.replace(/(\/\d{8}\/)[\w-]+/, `$1${region}`);
    return next({ ...call, headers: { ...call.headers, authorization } });
  };

function publishParams({ body, attributes = {} }: Message): Record<string, string> {
  const params: Record<string, string> = { Message: body };
  for (const [index, [name, { DataType, StringValue = '' }]] of Object.entries(attributes).entries()) {
    const entry = `MessageAttributes.entry.${index + 1}`;
    params[`${entry}.Name`] = name;
    params[`${entry}.Value.DataType`] = DataType;
    params[`${entry}.Value.StringValue`] = StringValue;
  }
  return params;
}

export class Wiring {
  readonly context: Context;
  /** Answers a call to AWS, and sets off what the call triggers. */
  readonly handle: Handler;
  readonly readers: Readers;
  readonly async: AsyncQueue;
  readonly #ended = new AbortController();

  constructor({ engines, region, endpoint, plan, log, idleMsOf }: WiringOptions) {
    // Every invocation in flight listens to it.
    setMaxListeners(0, this.#ended.signal);
    const context: Context = {
      plan,
      log,
      idleMsOf,
      aws: new Client((call) => this.handle(call), region, endpoint),
      functions: new Functions(plan, log, this.#ended.signal),
      wakeups: new Wakeups(),
      send: (arn, message) => this.#send(arn, message),
    };
    this.context = context;
    const sources = [putEvents, publishes, bucketWrites, streamWrites].map((source) => source(context));
    this.handle = layered([oneRegion(region), ...sources], engines);
    this.readers = new Readers(context);
    this.async = new AsyncQueue(context);
  }

  /** Resolves when nothing is in flight any more. */
  async pause(): Promise<void> {
    await Promise.all([this.readers.stop(), this.async.stop()]);
  }

  /** Does not wait for functions that are running. */
  async end(): Promise<void> {
    const paused = this.pause();
    this.#ended.abort();
    await paused;
  }

  async #send(arn: string, message: Message): Promise<void> {
    const { log, plan } = this.context;
    const route = `${message.source} → ${serviceIn(arn)} ${nameIn(arn)}`;
    if (!isLocalTarget(arn, plan())) {
      log.notice(`${route}: not local`);
    } else if (serviceIn(arn) === 'lambda') {
      this.async.add(nameIn(arn), { event: message.body, source: message.source });
    } else {
      try {
        await this.#put(serviceIn(arn), nameIn(arn), message);
        log.notice(`${route}: ok`);
      } catch (error) {
        log.warning(`${route}: failed: ${messageOf(error)}`);
      }
    }
  }

  #put(service: string, name: string, message: Message): Promise<unknown> {
    const { aws } = this.context;
    const { body } = message;
    if (service === 'events') return putEvent(name, JSON.parse(body) as object, this.context, message.hops);
    if (service === 'sns')
      return aws.sns('Publish', { TopicArn: arnOf(aws.region, 'sns', name), ...publishParams(message) });
    if (service === 'kinesis') {
      const Data = Buffer.from(body).toString('base64');
      return aws.json('kinesis', 'PutRecord', { StreamName: name, PartitionKey: randomUUID(), Data });
    }
    return aws.json('sqs', 'SendMessage', {
      QueueUrl: queueUrl(aws.endpoint, name),
      MessageBody: body,
      MessageAttributes: message.attributes,
      MessageGroupId: message.groupId,
      MessageDeduplicationId: message.deduplicationId,
    });
  }
}
