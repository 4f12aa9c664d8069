// moto forgets a deduplication id when its message is deleted, ignores DeduplicationScope, and gives a message that
// is deduplicated by its content no sequence number.
import { createHash } from 'node:crypto';
import { queueNameOf, sha256 } from '../../arns.js';
import { isJson, isOk, jsonAnswer, paramsOf, resultOf, textParam, withBody, withParams } from '../../front/call.js';
import type { Handler, Layer } from '../../front/call.js';
import type { Attributes, QueueSettings } from './queue-settings.js';

const WINDOW_MS = 5 * 60_000;

interface Entry {
  Id?: string;
  MessageBody?: string;
  MessageGroupId?: string;
  MessageDeduplicationId?: string;
}

interface Receipt {
  Id?: string;
  MessageId?: string;
  SequenceNumber?: string;
}

type Sent = Map<string, { at: number; group?: string; receipt: Receipt }>;

/** The entry with the id by which it is deduplicated. */
function identified(entry: Entry, settings: Attributes, sent: Sent): Entry {
  const byContent = settings.ContentBasedDeduplication === 'true' ? sha256(entry.MessageBody ?? '') : undefined;
  const id = entry.MessageDeduplicationId ?? byContent;
  const earlier = sent.get(id ?? '');
  const isOfAnotherGroup =
    settings.DeduplicationScope === 'messageGroup' && earlier && earlier.group !== entry.MessageGroupId;
  return { ...entry, MessageDeduplicationId: isOfAnotherGroup ? sha256(`${entry.MessageGroupId} ${id}`) : id };
}

/** What SQS answers for a message that it has had. */
function repeatedReceipt({ Id, MessageBody = '', MessageDeduplicationId = '' }: Entry, sent: Sent): object | undefined {
  const receipt = sent.get(MessageDeduplicationId)?.receipt;
  return receipt && { ...receipt, Id, MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex') };
}

function remember({ MessageDeduplicationId, MessageGroupId: group }: Entry, receipt: Receipt, sent: Sent): void {
  const { MessageId, SequenceNumber } = receipt;
  if (MessageDeduplicationId === undefined) return;
  sent.set(MessageDeduplicationId, { at: Date.now(), group, receipt: { MessageId, SequenceNumber } });
}

export const fifoDeduplication =
  (queues: QueueSettings): Layer =>
  (next): Handler => {
    const byQueue = new Map<string, Sent>();
    function recentlySent(queue: string): Sent {
      const sent = byQueue.get(queue) ?? (new Map() as Sent);
      byQueue.set(queue, sent);
      for (const [id, { at }] of sent) {
        if (Date.now() - at < WINDOW_MS) break;
        sent.delete(id);
      }
      return sent;
    }

    return async (call) => {
      const queue = call.service === 'sqs' && isJson(call) ? queueNameOf(textParam(call, 'QueueUrl')) : '';
      if (!queue.endsWith('.fifo')) return next(call);
      if (/^(Purge|Delete)Queue$/.test(call.action)) byQueue.delete(queue);
      if (!call.action.startsWith('SendMessage')) return next(call);
      const settings = await queues.of(call, next);
      const sent = recentlySent(queue);
      const { Entries } = paramsOf(call);

      if (!Array.isArray(Entries)) {
        const entry = identified(paramsOf(call), settings, sent);
        const repeated = repeatedReceipt(entry, sent);
        if (repeated) return jsonAnswer(200, repeated);
        const answer = await next(withParams(call, { ...entry }));
        if (isOk(answer)) remember(entry, resultOf(answer) as Receipt, sent);
        return answer;
      }

      const entries = (Entries as Entry[]).map((entry) => identified(entry, settings, sent));
      const repeated = entries.flatMap((entry) => repeatedReceipt(entry, sent) ?? []);
      const fresh = entries.filter((entry) => !repeatedReceipt(entry, sent));
      if (fresh.length === 0 && repeated.length > 0) return jsonAnswer(200, { Successful: repeated, Failed: [] });
      const answer = await next(withParams(call, { Entries: fresh }));
      if (!isOk(answer)) return answer;
      const { Successful = [], ...rest } = resultOf(answer) as { Successful?: Receipt[] };
      for (const receipt of Successful) remember(fresh.find(({ Id }) => Id === receipt.Id) ?? {}, receipt, sent);
      return withBody(answer, JSON.stringify({ ...rest, Successful: [...Successful, ...repeated] }));
    };
  };
