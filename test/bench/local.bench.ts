import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { SQS } from '@aws-sdk/client-sqs';
import { createService, freePort, startMoto, type Running, type Service } from '../bed';
import { clientOptions, until } from '../e2e/local-client';
import { median, peer, type Benchmark } from './benchmark';

const WAITING = 200;
const IDLE_SOURCES = 10;
const IDLE_SECONDS = 20;

const HANDLER = `const note = (Records) => require('node:fs').appendFileSync(__dirname + '/seen.txt',
    Records.map(({ body }) => Date.now() + ' ' + body + '\\n').join(''));
  exports.empty = async ({ Records }) => note(Records);
  exports.slow = async ({ Records }) => {
    const began = Date.now();
    await new Promise((resolve) => setTimeout(resolve, 500));
    note(Records.map(() => ({ body: began })));
  };`;

interface Contender {
  name: string;
  flags: string[];
  config(engine: string): object;
}

const CONTENDERS: Contender[] = [
  {
    name: '`--local`',
    flags: ['--local'],
    config: (endpoint) => ({ plugins: ['serverless-stagekit'], custom: { stagekit: { local: { endpoint } } } }),
  },
  {
    name: 'serverless-offline-sqs',
    flags: [],
    config: (endpoint) => ({
      plugins: ['serverless-offline-sqs', 'serverless-offline'],
      custom: { 'serverless-offline-sqs': { endpoint, region: 'us-east-1', accessKeyId: 'a', secretAccessKey: 'a' } },
    }),
  },
];

interface Source {
  handler: string;
  batchSize: number;
}

interface Setting {
  service: Service;
  run: Running;
  /** Sends to the first queue, through the endpoint that the contender's handlers would use. */
  send(body: string): Promise<unknown>;
}

/** Runs a contender on a fresh moto, whose first queue holds `waiting` messages. */
async function withServer<Result>(
  contender: Contender,
  sources: Source[],
  waiting: number,
  measure: (setting: Setting) => Promise<Result>,
): Promise<Result> {
  const moto = await startMoto();
  const engine = new SQS(clientOptions(moto.url));
  const functions = sources.map(({ handler, batchSize }, index) => ({
    [`f${index}`]: { handler, events: [{ sqs: { arn: `arn:aws:sqs:us-east-1:123456789012:q${index}`, batchSize } }] },
  }));
  for (const index of sources.keys()) await engine.createQueue({ QueueName: `q${index}` });
  const Entries = Array.from({ length: 10 }, (_, index) => ({ Id: `m${index}`, MessageBody: '0' }));
  const urlAt = (endpoint: string) => `${endpoint}/123456789012/q0`;
  for (let sent = 0; sent < waiting; sent += 10) await engine.sendMessageBatch({ QueueUrl: urlAt(moto.url), Entries });
  const service = await createService({
    config: { ...contender.config(moto.url), functions: Object.assign({}, ...functions) },
    files: { 'handler.js': HANDLER, 'seen.txt': '' },
    link: { ...peer('serverless-offline'), ...peer('serverless-offline-sqs') },
  });
  const run = service.startSls(['offline', 'start', `--lambdaPort=${await freePort()}`, ...contender.flags]);
  try {
    await run.untilOutput(/Server ready|Starting Offline SQS/);
    const endpoint = /Local AWS endpoint: (\S+)/.exec(run.output)?.[1] ?? moto.url;
    const sqs = new SQS(clientOptions(endpoint));
    return await measure({
      service,
      run,
      send: (MessageBody) => sqs.sendMessage({ QueueUrl: urlAt(endpoint), MessageBody }),
    });
  } finally {
    await service.close();
    await moto.stop();
  }
}

/** The handler's notes, as [time, body], once there are `count` of them. */
const untilSeen = (service: Service, count: number) =>
  until(() => {
    const lines = service.read('seen.txt').split('\n').slice(0, -1);
    return lines.length >= count ? lines.map((line) => line.split(' ').map(Number)) : undefined;
  });

const perSecond = (contender: Contender, handler: string) =>
  withServer(contender, [{ handler, batchSize: 10 }], WAITING, async ({ service }) => {
    const notes = await untilSeen(service, WAITING);
    // From the first handler's start to the last one's end.
    const start = Math.min(...notes.map(([time, began]) => began || time));
    return Math.round((WAITING * 1000) / (Math.max(...notes.map(([time]) => time)) - start));
  });

const latencyMs = (contender: Contender, batchSize: number) =>
  withServer(contender, [{ handler: 'handler.empty', batchSize }], 0, async ({ service, send }) => {
    let notes: number[][] = [];
    for (const end = Date.now() + 20_000; notes.length < 31 && Date.now() < end;) {
      await send(String(Date.now()));
      notes = await untilSeen(service, notes.length + 1);
    }
    // The first one loads the handler.
    return median(notes.slice(1).map(([time, sentAt]) => time - sentAt));
  });

/** Of this process's descendants, which are the command and the engine. It needs Linux's /proc. */
function cpuSeconds(): number {
  const rows = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,comm='], { encoding: 'utf8' }).trim().split('\n');
  const all = rows.map((row) => row.trim().split(/\s+/)).filter(([, , name]) => name !== 'ps');
  const below = (parent: string): string[] =>
    all.filter(([, ppid]) => ppid === parent).flatMap(([pid]) => [pid, ...below(pid)]);
  const ticks = below(String(process.pid)).map((pid) => {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return Number(fields[11]) + Number(fields[12]);
  });
  return ticks.reduce((total, one) => total + one, 0) / 100;
}

async function idlePercent(contender: Contender): Promise<string> {
  if (process.platform !== 'linux') return 'not measured';
  const sources = Array<Source>(IDLE_SOURCES).fill({ handler: 'handler.empty', batchSize: 10 });
  return withServer(contender, sources, 0, async () => {
    await sleep(10_000);
    const before = cpuSeconds();
    await sleep(IDLE_SECONDS * 1000);
    return (((cpuSeconds() - before) / IDLE_SECONDS) * 100).toFixed(1);
  });
}

const MEASURES: [string, (contender: Contender) => Promise<string | number>][] = [
  ['Messages a second, 500 ms for a batch', (contender) => perSecond(contender, 'handler.slow')],
  ['Messages a second, empty handler', (contender) => perSecond(contender, 'handler.empty')],
  ['Median from send to handler, `batchSize: 1` (ms)', (contender) => latencyMs(contender, 1)],
  ['Median from send to handler, `batchSize: 10` (ms)', (contender) => latencyMs(contender, 10)],
  [`${IDLE_SOURCES} idle queues, with the engine (% of a core)`, idlePercent],
];

export default {
  title: 'Local queues',
  method:
    'Beside serverless-offline 13.10 with serverless-offline-sqs 8.0, each on a fresh moto. ' +
    `For messages a second, ${WAITING} messages wait at the start and are read in batches of 10. ` +
    'With an empty handler, moto is the limit.',
  async run() {
    const rows: (string | number)[][] = [['Measure', ...CONTENDERS.map(({ name }) => name)]];
    for (const [title, measure] of MEASURES) {
      const row: (string | number)[] = [title];
      for (const contender of CONTENDERS) row.push(await measure(contender));
      rows.push(row);
    }
    return rows;
  },
} satisfies Benchmark;
