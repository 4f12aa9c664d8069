// All that the offline server and the `local` plugin know of each other, since no plugin imports another.
import type { AwsOptions } from './aws/options.js';
import type { Serverless } from './host/types.js';

/** The account in every local ARN. */
export const LOCAL_ACCOUNT_ID = '123456789012';

/** Marks an Invoke that delivers an event. The cloud logs it, so the server does not. */
export const DELIVERY_HEADER = 'x-stagekit-delivery';

/** Where the offline server listens. A port that the service does not use is absent. */
export interface ServerAddresses {
  lambdaUrl: string;
  httpUrl?: string;
  websocketUrl?: string;
  albUrl?: string;
  /** Function URLs, by function key. */
  functionUrls?: Record<string, string>;
}

export interface FinishedInvocation {
  functionKey: string;
  requestId: string;
  /** JSON text, as is `json`. */
  event: string;
  json?: string;
  error?: { errorType: string; errorMessage: string; trace?: string[] };
  /** What the handler printed during this invocation. */
  logs: string;
}

/** A scheduled EventBridge rule. The server keeps the time, and the cloud knows the targets. */
export interface CloudSchedule {
  /** `rate(…)` or `cron(…)`, in UTC. */
  expression: string;
  /** What the table of routes shows. */
  target: string;
  /** Never rejects. */
  fire(time: number): Promise<void>;
}

/** The tables, queues and buckets of `--local`, and the delivery of their events. */
export interface LocalCloud {
  /** Creates the resources and seeds. Ports open only after it. */
  start(): Promise<void>;
  /** Call it once the ports are open: deliveries go to this server from then on. */
  connect(addresses: ServerAddresses): Promise<void>;
  /** Takes up an edited service, and keeps the data. If it throws, deliveries go on as before. */
  reconfigure(): Promise<void>;
  /** Call it when the command ends. */
  stop(): Promise<void>;
  /** Variables for a child that reads an edited service: its references then resolve to this cloud. */
  readerEnvironment(): Record<string, string>;
  /** The last step of a handler's environment: made-up credentials in place of real ones. */
  handlerEnvironment(environment: Record<string, string>): Record<string, string>;
  /** A module for a Node.js handler's thread to require before any code of the service. */
  readonly preload: string;
  /** Keys of `events`, such as `sqs`, that the cloud delivers or reports on. */
  readonly eventTypes: readonly string[];
  schedules(): CloudSchedule[];
  /** Takes over an asynchronous invocation, with its retries and destinations. */
  invokeAsync(functionKey: string, event: string, requestId: string, source?: string): void;
  /** Present while a test records. Call it for every invocation, before the caller hears of the outcome. */
  readonly record?: (invocation: FinishedInvocation) => void;
  /** For a plugin's own calls that a handler must be able to follow up, such as encrypting its secrets. */
  awsOptions(): Promise<AwsOptions>;
}

// A registered symbol, so that two installed copies of core agree.
const KEY = Symbol.for('stagekit.local-cloud');
type Holder = { [KEY]?: () => Promise<LocalCloud> };

/** For the constructor of the `local` plugin, when the command has `--local`. */
export function provideLocalCloud(serverless: Serverless, load: () => Promise<LocalCloud>): void {
  (serverless as Holder)[KEY] = load;
}

/** Whether the command runs with `--local`. Ask from a hook, when every plugin has been constructed. */
export const hasLocalCloud = (serverless: Serverless): boolean => KEY in serverless;

/** Undefined without `--local`. Every call gives the same cloud. */
export async function localCloudOf(serverless: Serverless): Promise<LocalCloud | undefined> {
  return (serverless as Holder)[KEY]?.();
}
