// Lambda's queue of asynchronous invocations: retries, destinations and `onError`.
import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { valueAt } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import pLimit from 'p-limit';
import { arnOf, serviceIn } from '../arns.js';
import { jsonOrUndefined } from '../front/call.js';
import { busEvent } from './bus.js';
import type { Context } from './context.js';
import type { Outcome } from './functions.js';
import { pause } from './pause.js';

export interface AsyncInvocation {
  /** JSON text. */
  event: string;
  /** What the log calls its origin. */
  source: string;
  requestId?: string;
}

/** AWS waits one minute and then two, which nobody at a keyboard would. */
const RETRY_MS = 1000;
/** For each function, so that a thousand messages to a topic do not start a thousand workers. */
const CONCURRENCY = 20;

interface Ending {
  condition: 'Success' | 'RetriesExhausted' | 'EventAgeExceeded';
  attempts: number;
  outcome: Outcome;
}

export class AsyncQueue {
  /** Grows with every invocation that is queued. */
  total = 0;
  readonly #jobs = new Map<Promise<void>, string>();
  readonly #limitOf = memo((_name: string) => pLimit(CONCURRENCY));
  #dropping = new AbortController();

  constructor(private readonly context: Context) {}

  /** The name of a function that has invocations waiting or running. */
  get firstBusy(): string | undefined {
    return [...this.#jobs.values()][0];
  }

  add(name: string, invocation: AsyncInvocation): void {
    const { signal } = this.#dropping;
    if (signal.aborted) return;
    this.total++;
    setMaxListeners(0, signal);
    const job = this.#run(name, invocation, signal).finally(() => this.#jobs.delete(job));
    this.#jobs.set(job, name);
  }

  /** Drops what is waiting, takes nothing more until `resume`, and resolves when nothing is running. */
  async stop(): Promise<void> {
    this.#dropping.abort();
    await Promise.all(this.#jobs.keys());
  }

  resume(): void {
    this.#dropping = new AbortController();
  }

  async #run(name: string, invocation: AsyncInvocation, signal: AbortSignal): Promise<void> {
    const { functions, plan } = this.context;
    const { event, source, requestId = randomUUID() } = invocation;
    const { maxRetries = 2, maxAgeSeconds = Infinity } = plan().async.get(name) ?? {};
    const expiresAt = Date.now() + maxAgeSeconds * 1000;
    for (let attempts = 1; ; attempts++) {
      const outcome = await this.#limitOf(name)(() =>
        signal.aborted ? undefined : functions.invoke(name, event, requestId),
      );
      if (!outcome || signal.aborted) return;
      const isRetried = attempts > 1 || (outcome.failure !== undefined && maxRetries > 0);
      functions.report(source, name, outcome, isRetried ? `attempt ${attempts} of ${maxRetries + 1}` : undefined);
      const end = (condition: Ending['condition']): Promise<void> =>
        this.#end(name, event, { condition, attempts, outcome: { ...outcome, requestId } });
      if (outcome.failure === undefined) return end('Success');
      if (attempts > maxRetries) return end('RetriesExhausted');
      if (!(await pause(attempts * RETRY_MS, signal))) return;
      if (Date.now() > expiresAt) return end('EventAgeExceeded');
    }
  }

  async #end(name: string, event: string, { condition, attempts, outcome }: Ending): Promise<void> {
    const { plan, send } = this.context;
    const { region, functionKeys } = plan();
    const { onSuccess, onFailure, deadLetters } = plan().async.get(name) ?? {};
    const { requestId, payload } = outcome;
    const isSuccess = condition === 'Success';
    const key = functionKeys.get(name) ?? name;

    if (!isSuccess && deadLetters) {
      const message = valueAt(payload, 'errorMessage');
      const attributes = {
        RequestID: { DataType: 'String', StringValue: requestId },
        ErrorCode: { DataType: 'Number', StringValue: '200' },
        ErrorMessage: {
          DataType: 'String',
          StringValue: (typeof message === 'string' && message.slice(0, 1024)) || 'Unhandled',
        },
      };
      await send(deadLetters, { body: event, attributes, source: `${key} onError` });
    }

    const destination = isSuccess ? onSuccess : onFailure;
    if (!destination) return;
    const functionArn = arnOf(region, 'lambda', `function:${name}:$LATEST`);
    const report = {
      version: '1.0',
      timestamp: new Date().toISOString(),
      requestContext: { requestId, functionArn, condition, approximateInvokeCount: attempts },
      requestPayload: jsonOrUndefined(event),
      responseContext: {
        statusCode: 200,
        executedVersion: '$LATEST',
        functionError: isSuccess ? undefined : 'Unhandled',
      },
      responsePayload: payload,
    };
    const result = isSuccess ? 'Success' : 'Failure';
    const detailType = `Lambda Function Invocation Result - ${result}`;
    const body =
      serviceIn(destination) === 'events'
        ? busEvent(region, { source: 'lambda', detailType, resources: [destination, functionArn], detail: report })
        : report;
    await send(destination, { body: JSON.stringify(body), source: `${key} on${result}` });
  }
}
