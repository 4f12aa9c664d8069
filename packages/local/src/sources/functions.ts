// Invokes functions as AWS's own pollers do: through Lambda's API, which the offline server serves.
import { randomUUID } from 'node:crypto';
import { codeOf, DELIVERY_HEADER, messageOf, valueAt, type Log } from '@stagekit/core/internal';
import { backOff } from '@stagekit/core/internal/aws/back-off';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { headerOf, resultOf, type Answer } from '../front/call.js';
import { forward } from '../front/forward.js';
import type { Plan } from '../plan/types.js';
import { pause } from './pause.js';

export interface Outcome {
  requestId: string;
  /** The result, or Lambda's description of the error. */
  payload: unknown;
  /** What the log says of a failure. */
  failure?: string;
  ms: number;
}

export function failureOf(answer: Answer, payload: unknown): string | undefined {
  if (answer.status === 200 && headerOf(answer, 'x-amz-function-error') === undefined) return undefined;
  const words = ['errorType', 'errorMessage', 'message'].map((key) => valueAt(payload, key));
  return words.filter((word) => typeof word === 'string').join(': ') || `status ${answer.status}`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export class Functions {
  /** The offline server's Invoke port, once it is open. */
  url: string | undefined;

  constructor(
    private readonly plan: () => Plan,
    private readonly log: Pick<Log, 'notice'>,
    private readonly ended: AbortSignal,
  ) {}

  /** Never rejects. While the server is not there or throttles, it waits, and no attempt is used up. */
  async invoke(name: string, event: string, requestId: string = randomUUID()): Promise<Outcome> {
    const request = {
      method: 'POST',
      path: `/2015-03-31/functions/${encodeURIComponent(name)}/invocations`,
      headers: { 'content-type': 'application/json', 'x-amzn-requestid': requestId, [DELIVERY_HEADER]: '1' },
      body: Buffer.from(event),
      signal: this.ended,
    };
    for (const ms of backOff({ totalMs: Infinity, firstMs: 10, longestMs: 250 })) {
      const start = performance.now();
      try {
        const answer = this.url === undefined ? undefined : await forward(this.url, request);
        if (answer && answer.status !== 429) {
          const payload = resultOf(answer) ?? null;
          const id = headerOf(answer, 'x-amzn-requestid') ?? requestId;
          return { requestId: id, payload, failure: failureOf(answer, payload), ms: performance.now() - start };
        }
      } catch (error) {
        const failure = messageOf(error);
        if (codeOf(error) !== 'ECONNREFUSED') return { requestId, payload: { errorMessage: failure }, failure, ms: 0 };
      }
      if (!(await pause(ms, this.ended))) break;
    }
    return { requestId, payload: null, failure: 'the server has stopped', ms: 0 };
  }

  /** The one line of a delivery, as in `sqs jobs → work: 3 messages, ok (12 ms)`. */
  report(source: string, name: string, { failure, ms }: Pick<Outcome, 'failure' | 'ms'>, what?: string): void {
    if (this.ended.aborted) return;
    const outcome = failure === undefined ? 'ok' : `failed: ${failure.slice(0, 200)}`;
    const key = this.plan().functionKeys.get(name) ?? name;
    this.log.notice(escapeControls(`${source} → ${key}: ${what ? `${what}, ` : ''}${outcome} (${Math.round(ms)} ms)`));
  }
}
