import { setTimeout as sleep } from 'node:timers/promises';
import { createService, jsonAnswer, type Answer, type Call } from '../bed';
import { createStack } from '../bed/cloudwatch';
import type { Benchmark } from './benchmark';

const FUNCTIONS = 10;
const GAP_MS = 100;
const PAGE_SIZE = 3000;
const EVENTS_OF_A_STREAM = 3000;
const SPEED = 60;
const MINUTES = [10, 30, 60, 120, 180, 240];

/** Loaded into the command: it speeds up the clock, and reports the memory that a collection leaves. */
const probe = (origin: number) => `
const realNow = Date.now;
Date.now = () => ${origin} + (realNow() - ${origin}) * ${SPEED};
process.on('SIGUSR2', () => {
  gc();
  const { heapUsed, rss } = process.memoryUsage();
  require('fs').writeSync(2, 'memory ' + heapUsed + ' ' + rss + '\\n');
});`;

/** Each invocation writes a START, a line of its own and a REPORT. */
function eventAt(group: string, origin: number, index: number) {
  const timestamp = origin + index * GAP_MS;
  const id = `3f8e1c2a-7b4d-4e6f-9a10-${String(Math.floor(index / 3)).padStart(12, '0')}`;
  const messages = [
    `START RequestId: ${id} Version: $LATEST\n`,
    `${new Date(timestamp).toISOString()}\t${id}\tINFO\tOrder ${index} placed\n`,
    `REPORT RequestId: ${id}\tDuration: 20.00 ms\tBilled Duration: 20 ms\tMemory Size: 128 MB\tMax Memory Used: 70 MB\t\n`,
  ];
  return {
    eventId: `${group}${index}`.padStart(56, '0'),
    timestamp,
    logStreamName: `2026/07/01/[$LATEST]${Math.floor(index / EVENTS_OF_A_STREAM)}`,
    message: messages[index % 3],
  };
}

function pageOf({ body }: Call, origin: number): Answer {
  const { logGroupName, startTime, nextToken } = JSON.parse(body);
  const first = Number(nextToken ?? Math.max(0, Math.ceil((startTime - origin) / GAP_MS)));
  const written = Math.floor(((Date.now() - origin) * SPEED) / GAP_MS);
  const end = Math.min(written, first + PAGE_SIZE);
  const events = Array.from({ length: end - first }, (_, n) => eventAt(logGroupName, origin, first + n));
  return jsonAnswer({ events, nextToken: end < written ? String(end) : undefined });
}

const megabytes = (bytes: string) => (Number(bytes) / 2 ** 20).toFixed(1);

export default {
  title: 'The memory of `sls logs --tail`',
  method:
    `The real command follows ${FUNCTIONS} functions that together write ${(FUNCTIONS * 1000) / GAP_MS} events a second, one in three of which is shown. ` +
    `A stand-in answers for CloudWatch, and gives each function a new stream every five minutes. The command's clock runs ${SPEED} times as fast, so an hour takes a minute. ` +
    'Memory is read after a forced garbage collection, at whatever point of a round the command is.',
  async run() {
    const keys = Array.from({ length: FUNCTIONS }, (_, n) => `job${n}`);
    const functions = Object.fromEntries(keys.map((key) => [key, { handler: 'handler.main' }]));
    const service = await createService({ aws: true, config: { plugins: ['serverless-stagekit/metrics'], functions } });
    await createStack(service.aws);
    const origin = Date.now();
    service.write('probe.js', probe(origin));
    service.aws.intercept((call) => (call.action === 'FilterLogEvents' ? pageOf(call, origin) : undefined));
    const NODE_OPTIONS = `${service.environment().NODE_OPTIONS} --expose-gc --require ./probe.js`;
    const tail = service.startSls('logs --tail', { env: { NODE_OPTIONS } });
    let shown = 0;
    tail.child.stdout.removeAllListeners('data').on('data', (text: string) => (shown += text.split('\n').length - 1));

    const rows: (string | number)[][] = [['Minutes followed', 'Lines shown', 'Heap (MB)', 'Resident (MB)']];
    for (const minutes of MINUTES) {
      await sleep(origin + (minutes * 60_000) / SPEED - Date.now());
      tail.output = '';
      tail.child.kill('SIGUSR2');
      const [, heap, resident] = await tail.untilOutput(/memory (\d+) (\d+)\n/);
      rows.push([minutes, shown.toLocaleString('en'), megabytes(heap), megabytes(resident)]);
    }
    await service.close();
    return rows;
  },
} satisfies Benchmark;
