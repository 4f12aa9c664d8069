import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createService, ROOT } from '../bed';
import type { Benchmark } from './benchmark';

const LATENCY_MS = 20;
const CONNECTIONS = 8;
const NOTE = 'x'.repeat(150);
// About the 1 MB after which DynamoDB ends a page.
const FULL_PAGE = 5000;

const ONE_BY_ONE = `
const { DynamoDB, paginateScan } = require('@aws-sdk/client-dynamodb');
const client = new DynamoDB({ region: 'us-east-1' });
(async () => {
  for await (const { Items } of paginateScan({ client }, { TableName: 'source' })) {
    const next = Items.values();
    const work = async () => { for (const Item of next) await client.putItem({ TableName: 'target', Item }); };
    await Promise.all(Array.from({ length: ${CONNECTIONS} }, work));
  }
})();`;

const REPORT_MEMORY = `process.on('exit', () => console.error('peak ' + process.resourceUsage().maxRSS));`;

/** A DynamoDB that makes its items up and only notes which were written. */
async function standIn(count: number) {
  const seen = { written: new Uint8Array(count), inFlight: 0, mostInFlight: 0, firstAt: 0, lastAt: 0 };
  function answer(action: string, body: string): object {
    if (action === 'BatchWriteItem' || action === 'PutItem') {
      for (const [, id] of body.matchAll(/"N":"(\d+)"/g)) seen.written[Number(id)] = 1;
      return {};
    }
    const { TableName, Segment = 0, TotalSegments = 1, Limit = FULL_PAGE, ExclusiveStartKey } = JSON.parse(body);
    if (action === 'DescribeTable') {
      const keys = {
        KeySchema: [{ AttributeName: 'id' }],
        AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'N' }],
      };
      return { Table: { TableName, TableArn: TableName, ItemCount: count, ...keys } };
    }
    seen.firstAt ||= performance.now();
    const Items = [];
    let id = ExclusiveStartKey ? Number(ExclusiveStartKey.id.N) + TotalSegments : Segment;
    for (; id < count && Items.length < Limit; id += TotalSegments)
      Items.push({ id: { N: String(id) }, status: { S: 'paid' }, note: { S: NOTE } });
    return { Items, LastEvaluatedKey: id < count ? { id: Items.at(-1).id } : undefined };
  }
  const server = createServer(async (request, response) => {
    seen.mostInFlight = Math.max(seen.mostInFlight, ++seen.inFlight);
    const action = String(request.headers['x-amz-target']).split('.')[1];
    const [content] = await Promise.all([
      text(request).then((body) => JSON.stringify(answer(action, body))),
      sleep(LATENCY_MS),
    ]);
    seen.inFlight--;
    seen.lastAt = performance.now();
    response.writeHead(200, { 'content-type': 'application/x-amz-json-1.0' }).end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { seen, server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

async function measure(label: string, count: number, isOurs: boolean) {
  const service = await createService({
    config: { plugins: ['serverless-stagekit/copy-data'] },
    files: { 'one-by-one.js': ONE_BY_ONE, 'memory.js': REPORT_MEMORY },
    link: { '@aws-sdk': join(ROOT, 'node_modules/@aws-sdk') },
  });
  const { seen, server, url } = await standIn(count);
  const env = { AWS_ENDPOINT_URL: url, NODE_OPTIONS: `${service.environment().NODE_OPTIONS} --require ./memory.js` };
  const running = isOurs
    ? service.sls('copy-data --source-table source --target-table target --yes', { env })
    : service.node('one-by-one.js', { env });
  const { stderr } = await running.finally(() => server.close());
  if (seen.written.includes(0)) throw new Error(`${label} lost items.`);
  const rate = Math.round((count * 1000) / (seen.lastAt - seen.firstAt));
  const megabytes = Math.round(Number(/peak (\d+)/.exec(stderr)![1]) / 1024);
  return [label, count.toLocaleString('en-US'), seen.mostInFlight, rate.toLocaleString('en-US'), megabytes];
}

export default {
  title: '`sls copy-data`',
  method:
    `One run each against a loopback stand-in for DynamoDB that answers after ${LATENCY_MS} ms and never throttles, with items of about 200 bytes. ` +
    'The rate runs from the first scan to the last write, and every item is checked to arrive. ' +
    "Memory is the process's peak resident size, which for stagekit includes the framework. On AWS the tables' capacity sets the limit.",
  run: async () => [
    ['Method', 'Items', 'Connections', 'Items a second', 'Peak memory (MB)'],
    await measure('A paged Scan and one PutItem an item', 5000, false),
    await measure('stagekit', 50_000, true),
    await measure('stagekit', 500_000, true),
  ],
} satisfies Benchmark;
