import { valueAt } from '@stagekit/core/internal';
import { queueNameOf } from '../../arns.js';
import { isOk, resultOf, textParam, type Call, type Handler, type Layer } from '../../front/call.js';

export type Attributes = Partial<Record<string, string>>;

/** The attributes of each queue, asked for once. */
export class QueueSettings {
  readonly #known = new Map<string, Attributes>();

  /** Forgets them when a queue changes. */
  readonly layer: Layer = (next) => (call) => {
    if (/^(CreateQueue|DeleteQueue|SetQueueAttributes)$/.test(call.action)) this.#known.clear();
    return next(call);
  };

  /** Those of the queue that a call is for; none if there is no such queue. */
  async of(call: Call, next: Handler): Promise<Attributes> {
    const QueueUrl = textParam(call, 'QueueUrl');
    const known = this.#known.get(queueNameOf(QueueUrl));
    if (known) return known;
    const action = 'GetQueueAttributes';
    const answer = await next({
      ...call,
      action,
      path: '/',
      headers: { ...call.headers, 'x-amz-target': `AmazonSQS.${action}`, 'content-type': 'application/x-amz-json-1.0' },
      body: Buffer.from(JSON.stringify({ QueueUrl, AttributeNames: ['All'] })),
    });
    const attributes = (valueAt(resultOf(answer), 'Attributes') ?? {}) as Attributes;
    if (isOk(answer)) this.#known.set(queueNameOf(QueueUrl), attributes);
    return attributes;
  }
}
