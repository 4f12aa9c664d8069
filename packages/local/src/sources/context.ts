import type { Log } from '@stagekit/core/internal';
import type { Client } from '../front/client.js';
import type { Plan } from '../plan/types.js';
import type { Wakeups } from '../wakeups.js';
import type { Functions } from './functions.js';

export interface Attribute {
  DataType: string;
  StringValue?: string;
  /** In base64. */
  BinaryValue?: string;
}

export interface Message {
  body: string;
  /** What the log calls its origin, as in `sns sales`. */
  source: string;
  attributes?: Record<string, Attribute>;
  groupId?: string;
  deduplicationId?: string;
  /** How many buses have passed it on. */
  hops?: number;
}

/** What every source has at hand. */
export interface Context {
  /** The plan in force, which a reload replaces. */
  plan: () => Plan;
  /** Its calls trigger what a handler's would. */
  aws: Client;
  functions: Functions;
  /** Of streams, by `streamKey`. */
  wakeups: Wakeups;
  /** How long a reader of a service sleeps when nothing wakes it. */
  idleMsOf: (service: string) => number;
  log: Pick<Log, 'notice' | 'warning'>;
  /** Hands a message to the function, queue, topic, bus or stream of an ARN. It never rejects: a failure is logged. */
  send: (arn: string, message: Message) => Promise<void>;
}

/** A function's reading of a queue or stream. */
export interface Reader {
  /** Whether nothing is waiting, in flight or due to be retried. */
  isDrained(): Promise<boolean>;
  /** Resolves when the batches in flight are done. */
  stop(): Promise<void>;
}
