// moto counts each shard's records from 1, so a handler that skips sequence numbers it has seen would lose records.
import { isOk, resultOf, textParam, withBody, withParams, type Layer } from '../../front/call.js';

interface Numbered {
  ShardId?: string;
  SequenceNumber?: string;
}

const DIGITS = 42;

/** As long as AWS's numbers, and unique across shards. */
const widened = (shardId: string, number: string): string =>
  `49${shardId.slice('shardId-'.length)}${number.padStart(DIGITS, '0')}`;

export const kinesisSequenceNumbers: Layer = (next) => async (call) => {
  if (call.service !== 'kinesis') return next(call);
  const start = textParam(call, 'StartingSequenceNumber');
  if (start.length > DIGITS) {
    return next(withParams(call, { StartingSequenceNumber: String(Number(start.slice(-DIGITS))) }));
  }
  const answer = await next(call);
  const isNumbered = isOk(answer) && /^(PutRecords?|GetRecords)$/.test(call.action);
  const result = isNumbered && (resultOf(answer) as (Numbered & { Records?: Numbered[] }) | undefined);
  if (!result) return answer;
  // An iterator is "stream:shard:number" in base64.
  const [, readShard = ''] = Buffer.from(textParam(call, 'ShardIterator'), 'base64').toString().split(':');
  for (const record of result.Records ?? [result]) {
    record.SequenceNumber &&= widened(record.ShardId ?? readShard, record.SequenceNumber);
  }
  return withBody(answer, JSON.stringify(result));
};
