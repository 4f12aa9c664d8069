import { jsonAnswer, paramsOf } from '../../front/call';
import { Client } from '../../front/client';
import { tableStreams } from './table-streams';

test('a page of writes that change nothing does not hide the records after it', async () => {
  const item = { id: { S: 'a' } };
  const pages = [
    [{ eventName: 'MODIFY', dynamodb: { Keys: item, OldImage: item, NewImage: item } }],
    [{ eventName: 'REMOVE', dynamodb: { Keys: item, OldImage: item } }],
  ];
  const engine = tableStreams('us-east-1')(async (call) => {
    const page = Number(paramsOf(call).ShardIterator);
    return jsonAnswer(200, { Records: pages[page] ?? [], NextShardIterator: String(page + 1) });
  });
  const client = new Client(engine, 'us-east-1', 'http://127.0.0.1:1');
  expect(await client.json('streams', 'GetRecords', { ShardIterator: '0#0' })).toMatchObject({
    Records: [{ eventName: 'REMOVE' }],
  });
});
