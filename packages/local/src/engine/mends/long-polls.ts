// moto gets one request at a time, so a long poll must wait here and not there.
import { valueAt } from '@stagekit/core/internal';
import { nameIn, queueNameOf } from '../../arns.js';
import { isOk, jsonOrUndefined, paramsOf, textParam, withParams } from '../../front/call.js';
import type { Answer, Call, Handler, Layer } from '../../front/call.js';
import { Wakeups } from '../../wakeups.js';
import type { QueueSettings } from './queue-settings.js';

const hasMessages = (answer: Answer): boolean => answer.body.includes('ReceiptHandle');

/** The values that a call, or each entry of a batch, gives a number of seconds. */
function secondsIn(call: Call, name: string, otherwise: unknown): number[] {
  const params = paramsOf(call);
  const entries: unknown[] = Array.isArray(params.Entries) ? params.Entries : [params];
  return entries.map((entry) => Number(valueAt(entry, name) ?? otherwise ?? 0));
}

export const longPolls =
  (queues: QueueSettings, idleMs: number): Layer =>
  (next): Handler => {
    const wakeups = new Wakeups();
    const wakeAfter = (queue: string, delays: number[]): void => {
      for (const seconds of new Set(delays)) {
        if (seconds > 0) wakeups.wakeIn(queue, seconds * 1000);
        else wakeups.wake(queue);
      }
    };
    /** The queues that have handed out a message, which may have to move to a dead-letter queue. */
    const used = new Set<string>();

    async function receive(call: Call, queue: string): Promise<Answer> {
      const settings = await queues.of(call, next);
      const [wait = 0] = secondsIn(call, 'WaitTimeSeconds', settings.ReceiveMessageWaitTimeSeconds);
      // The engine words the refusal.
      if (!(wait >= 0 && wait <= 20)) return next(call);
      const deadLetters = valueAt(jsonOrUndefined(settings.RedrivePolicy ?? ''), 'deadLetterTargetArn');
      const deadline = Date.now() + wait * 1000;
      const atOnce = withParams(call, { WaitTimeSeconds: 0 });
      for (;;) {
        const version = wakeups.versionOf(queue);
        const answer = await next(atOnce);
        // moto moves a spent message when its queue is read.
        if (typeof deadLetters === 'string' && used.has(queue)) wakeups.wake(nameIn(deadLetters));
        if (hasMessages(answer)) {
          used.add(queue);
          wakeAfter(queue, secondsIn(call, 'VisibilityTimeout', settings.VisibilityTimeout));
        }
        if (hasMessages(answer) || !isOk(answer) || Date.now() >= deadline) return answer;
        await wakeups.sleep(queue, version, Math.min(idleMs, deadline - Date.now()), call.signal);
        if (call.signal?.aborted || (Date.now() >= deadline && version === wakeups.versionOf(queue))) return answer;
      }
    }

    return async (call) => {
      if (call.service !== 'sqs') return next(call);
      const queue = queueNameOf(textParam(call, 'QueueUrl') || call.path);
      if (call.action === 'ReceiveMessage') return receive(call, queue);
      const answer = await next(call);
      if (!isOk(answer)) return answer;
      if (call.action.startsWith('SendMessage')) {
        wakeAfter(queue, secondsIn(call, 'DelaySeconds', (await queues.of(call, next)).DelaySeconds));
      } else if (call.action.startsWith('ChangeMessageVisibility')) {
        wakeAfter(queue, secondsIn(call, 'VisibilityTimeout', 0));
      } else if (call.action.startsWith('DeleteMessage') && queue.endsWith('.fifo')) {
        // That frees the rest of the message's group.
        wakeups.wake(queue);
      }
      return answer;
    };
  };
