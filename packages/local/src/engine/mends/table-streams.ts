// The streams of moto's tables, made to read as DynamoDB's do.
import { isDeepStrictEqual } from 'node:util';
import { isRecord, valueAt } from '@stagekit/core/internal';
import { nameIn } from '../../arns.js';
import { errorAnswer, isOk, paramsOf, resultOf, textParam, withBody, withParams } from '../../front/call.js';
import type { Answer, Call, Handler, Layer } from '../../front/call.js';

const BOTH_IMAGES = 'NEW_AND_OLD_IMAGES';
const PAGE_SIZE = 1000;

type Item = Record<string, unknown>;

interface StreamRecord {
  eventName: string;
  dynamodb: { Keys: Item; NewImage?: Item; OldImage?: Item };
}

interface Page {
  Records?: StreamRecord[];
  NextShardIterator?: string;
}

const decoded = (text: unknown): string => Buffer.from(String(text), 'base64').toString();

/** moto encodes binary values twice, except for single ones within a list or map. */
function withBinaryOnce(value: unknown, isNested: boolean): unknown {
  if (!isRecord(value)) return value;
  if (Array.isArray(value.BS)) return { BS: value.BS.map(decoded) };
  if (Array.isArray(value.L)) return { L: value.L.map((inner) => withBinaryOnce(inner, true)) };
  if (isRecord(value.M)) return { M: itemOf(value.M, true) };
  return 'B' in value && !isNested ? { B: decoded(value.B) } : value;
}

const itemOf = (item: Item, isNested = false): Item =>
  Object.fromEntries(Object.entries(item).map(([name, value]) => [name, withBinaryOnce(value, isNested)]));

/** An update that makes its item is recorded twice: with the bare key, and then in full. */
const isRepeatedBy = (record: StreamRecord, following: StreamRecord | undefined): boolean =>
  record.eventName === 'INSERT' &&
  following?.eventName === 'INSERT' &&
  isDeepStrictEqual(record.dynamodb.Keys, following.dynamodb.Keys);

const changesNothing = ({ eventName, dynamodb }: StreamRecord): boolean =>
  eventName === 'MODIFY' && dynamodb.NewImage !== undefined && isDeepStrictEqual(dynamodb.NewImage, dynamodb.OldImage);

function mended(record: StreamRecord, region: string, view: string | undefined): object {
  const { Keys, NewImage = {}, OldImage = {}, ...rest } = record.dynamodb;
  const shown = (image: Item, age: string): Item | undefined =>
    Object.keys(image).length > 0 && (view ?? BOTH_IMAGES).includes(age) ? itemOf(image) : undefined;
  const images = { Keys: itemOf(Keys), NewImage: shown(NewImage, 'NEW'), OldImage: shown(OldImage, 'OLD') };
  const dynamodb = { ...rest, ...images, ...(view && { StreamViewType: view }) };
  return { ...record, eventVersion: '1.1', awsRegion: region, dynamodb };
}

export const tableStreams =
  (region: string): Layer =>
  (next): Handler => {
    /** What each table's stream should show. moto always keeps both images, so that an unchanged put can be told. */
    const views = new Map<string, string>();
    /** A failed transaction swaps every table for a copy, of which older iterators hear nothing. */
    let generation = 0;
    const stamped = (iterator: unknown): string => `${String(iterator)}#${generation}`;

    async function getRecords(call: Call): Promise<Answer> {
      const [ShardIterator = '', stamp] = textParam(call, 'ShardIterator').split('#');
      if (stamp !== String(generation))
        return errorAnswer(400, 'ExpiredIteratorException', 'The iterator has expired.');
      const answer = await next(withParams(call, { ShardIterator }));
      if (!isOk(answer)) return answer;
      const page = resultOf(answer) as Page;
      const records = page.Records ?? [];
      const last = records.at(-1);
      if (last && records.length === (paramsOf(call).Limit ?? PAGE_SIZE)) {
        // The second half of a pair may be on the next page.
        const peek = resultOf(
          await next(withParams(call, { ShardIterator: page.NextShardIterator, Limit: 1 })),
        ) as Page;
        if (isRepeatedBy(last, peek.Records?.[0])) {
          records.push(...(peek.Records ?? []));
          page.NextShardIterator = peek.NextShardIterator;
        }
      }
      const Records = records
        .filter((record, index) => !isRepeatedBy(record, records[index + 1]) && !changesNothing(record))
        .map((record) => mended(record, region, views.get(nameIn(ShardIterator))));
      // A reader takes an empty page for the stream's end.
      if (Records.length === 0 && records.length > 0)
        return getRecords(withParams(call, { ShardIterator: stamped(page.NextShardIterator) }));
      return withBody(answer, JSON.stringify({ Records, NextShardIterator: stamped(page.NextShardIterator) }));
    }

    async function describing(call: Call): Promise<Answer> {
      const table = nameIn(textParam(call, 'TableName') || textParam(call, 'StreamArn'));
      const specification = paramsOf(call).StreamSpecification;
      const asked = valueAt(specification, 'StreamViewType');
      // moto fails every write once a stream is turned off, so a stream that is on stays on.
      const isOn = call.action === 'UpdateTable' && views.has(table);
      const StreamSpecification = isOn || !asked ? undefined : { StreamEnabled: true, StreamViewType: BOTH_IMAGES };
      const answer = await next(specification ? withParams(call, { StreamSpecification }) : call);
      if (typeof asked === 'string' && isOk(answer)) views.set(table, asked);
      const view = views.get(table);
      return view ? withBody(answer, answer.body.toString().replace(`"${BOTH_IMAGES}"`, `"${view}"`)) : answer;
    }

    return async (call) => {
      if (call.service !== 'dynamodb') return next(call);
      if (call.action === 'GetRecords') return getRecords(call);
      if (/^((Create|Update|Describe)Table|DescribeStream)$/.test(call.action)) return describing(call);
      const answer = await next(call);
      if (/^(TransactWriteItems|ExecuteTransaction)$/.test(call.action) && !isOk(answer)) generation++;
      if (call.action !== 'GetShardIterator' || !isOk(answer)) return answer;
      return withBody(answer, JSON.stringify({ ShardIterator: stamped(valueAt(resultOf(answer), 'ShardIterator')) }));
    };
  };
