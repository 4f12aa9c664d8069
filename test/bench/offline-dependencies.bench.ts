import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createService, freePort, ROOT, untilListening, type Service } from '../bed';
import { median, peer, type Benchmark } from './benchmark';

const [FUNCTIONS, BURST, EDITS, PAUSE_MS] = [60, 50, 9, 1000];
const [OURS, THEIRS] = ['serverless-stagekit/offline', 'serverless-offline'];

const handler = (version: number) => `
  const { DynamoDBClient } = require('@aws-sdk/client-dynamodb');
  const { S3Client } = require('@aws-sdk/client-s3');
  const clients = [new DynamoDBClient(), new S3Client()];
  exports.main = async () => ({ statusCode: 200, body: 'v${version}' });`;

const functions = Object.fromEntries(
  Array.from({ length: FUNCTIONS }, (_, n) => [`f${n}`, { handler: 'app.main', events: [{ httpApi: `GET /f${n}` }] }]),
);

interface Server {
  ask(functionNumber: number): Promise<string>;
  megabytes(): number;
}

/** Each measure gets a server of its own, on the first version of the handler. */
async function withServer<Result>(service: Service, flags: string[], measure: (server: Server) => Promise<Result>) {
  service.write('app.js', handler(0));
  const [httpPort, lambdaPort] = [await freePort(), await freePort()];
  const run = service.startSls(['offline', 'start', `--httpPort=${httpPort}`, `--lambdaPort=${lambdaPort}`, ...flags]);
  if (!(await untilListening(httpPort, () => run.isRunning))) throw new Error(run.output);
  await sleep(PAUSE_MS);
  return measure({
    ask: async (n) => (await fetch(`http://localhost:${httpPort}/f${n}`)).text(),
    megabytes: () => Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(run.child.pid)])) / 1024),
  }).finally(() => run.stop());
}

async function expectVersion(server: Server, functionNumber: number, version: number) {
  const text = await server.ask(functionNumber);
  if (text !== `v${version}`) throw new Error(`The answer was ${text}, and not v${version}.`);
}

async function editMs(service: Service, server: Server) {
  await expectVersion(server, 0, 0);
  const times: number[] = [];
  for (let version = 1; version <= EDITS; version += 1) {
    await sleep(PAUSE_MS);
    const before = performance.now();
    service.write('app.js', handler(version));
    await expectVersion(server, 0, version);
    times.push(performance.now() - before);
  }
  return Math.round(median(times));
}

async function burst(server: Server) {
  const before = performance.now();
  const answers = await Promise.all(Array.from({ length: BURST }, () => server.ask(0)));
  return [Math.round(performance.now() - before), answers.filter((text) => text === 'v0').length];
}

async function megabytesAfterAll(server: Server) {
  for (let n = 0; n < FUNCTIONS; n += 1) await expectVersion(server, n, 0);
  await sleep(PAUSE_MS);
  return server.megabytes();
}

async function row(plugin: string) {
  const service = await createService({
    config: { plugins: [plugin], provider: { timeout: 29 }, functions },
    link: { ...peer(THEIRS), '@aws-sdk': join(ROOT, 'node_modules/@aws-sdk') },
  });
  return [
    plugin,
    await withServer(service, ['--reloadHandler'], (server) => editMs(service, server)),
    ...(await withServer(service, [], burst)),
    await withServer(service, [], megabytesAfterAll),
  ];
}

export default {
  title: 'Offline server, with two SDK clients',
  method:
    `${FUNCTIONS} functions share a handler that makes a DynamoDB and an S3 client as it loads. Each measure has a new server. ` +
    `An edit is timed from the save to the new answer, as the median of ${EDITS} that are ${PAUSE_MS} ms apart; serverless-offline 13.10.1 has \`--reloadHandler\` for this one. ` +
    `The burst is ${BURST} requests at once to a function that has not run yet. Memory is the resident size of the process, framework included, after one request to each function.`,
  async run() {
    const header = [
      'Server',
      'Edit (ms)',
      'Cold burst (ms)',
      `Answered, of ${BURST}`,
      `After ${FUNCTIONS} functions (MB)`,
    ];
    return [header, await row(OURS), await row(THEIRS)];
  },
} satisfies Benchmark;
