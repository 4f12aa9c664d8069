// An engine that the user runs.
import { codeOf, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { retry } from '@stagekit/core/internal/aws/back-off';
import { queueNameOf, queueUrl } from '../arns.js';
import { isJson, isOk, resultOf, textParam, withBody, withParams } from '../front/call.js';
import type { Answer, Handler, Layer } from '../front/call.js';
import { forward } from '../front/forward.js';

/** Long enough for a container that was started together with the command. */
const PATIENCE = { totalMs: 10_000, longestMs: 1000 };

/** Waits until the engine answers, and tells whether it is a moto, which needs the mends. */
export async function isMotoAt(origin: string): Promise<boolean> {
  const request = { method: 'GET', path: '/moto-api/', headers: {}, body: Buffer.alloc(0) };
  try {
    const ask = (): Promise<Answer> => forward(origin, { ...request, signal: AbortSignal.timeout(30_000) });
    const answer = await retry(ask, (error) => codeOf(error) !== 'ABORT_ERR', PATIENCE);
    return isOk(answer) && /moto/i.test(answer.body.toString());
  } catch (cause) {
    throw new StagekitError(
      'LOCAL_ENGINE_UNREACHABLE',
      `The engine at ${origin} does not answer (${codeOf(cause) ?? messageOf(cause)}). ` +
        'Start it, or remove custom.stagekit.local.endpoint to use the built-in one.',
      { cause },
    );
  }
}

/** Each engine has its own form of queue URL. Handlers get ours, which leads them through the front. */
export const queueUrls =
  (endpoint: string): Layer =>
  (next): Handler => {
    const theirs = new Map<string, string>();
    return async (call) => {
      if (call.service !== 'sqs' || !isJson(call)) return next(call);
      const known = theirs.get(queueNameOf(textParam(call, 'QueueUrl')));
      const answer = await next(known === undefined ? call : withParams(call, { QueueUrl: known }));
      const url = /^(CreateQueue|GetQueueUrl)$/.test(call.action) && valueAt(resultOf(answer), 'QueueUrl');
      if (typeof url !== 'string') return answer;
      theirs.set(queueNameOf(url), url);
      return withBody(answer, JSON.stringify({ QueueUrl: queueUrl(endpoint, queueNameOf(url)) }));
    };
  };
