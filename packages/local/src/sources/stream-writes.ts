import { isRecord, valueAt } from '@stagekit/core/internal';
import { isOk, paramsOf, textParam, type Call, type Layer } from '../front/call.js';
import type { Context } from './context.js';
import { streamKey } from './stream-kinds.js';

const WRITES = /^((Put|Update|Delete|BatchWrite)Item|TransactWriteItems|PutRecords?|(Batch)?Execute\w+)$/;

/** The tables or the stream that a call writes to. None for PartiQL, which names them within its text. */
function namesIn(call: Call): string[] {
  const { RequestItems, TransactItems } = paramsOf(call);
  if (isRecord(RequestItems)) return Object.keys(RequestItems);
  if (Array.isArray(TransactItems)) {
    return TransactItems.flatMap((item: object) => Object.values(item).map((one) => String(valueAt(one, 'TableName'))));
  }
  return ['TableName', 'StreamName', 'StreamARN'].map((key) => textParam(call, key)).filter(Boolean);
}

/** Wakes the readers of the streams that a call has added to, and no others. */
export const streamWrites =
  ({ wakeups, plan }: Context): Layer =>
  (next) =>
  async (call) => {
    const answer = await next(call);
    if (!/^(dynamodb|kinesis)$/.test(call.service) || !WRITES.test(call.action) || !isOk(answer)) return answer;
    const named = namesIn(call);
    const names = named.length > 0 ? named : plan().mappings.map(({ sourceArn }) => sourceArn);
    for (const name of new Set(names)) wakeups.wake(streamKey(call.service, name));
    return answer;
  };
