import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { createService, freePort, untilListening, type Service } from '../bed';
import { median, peer, type Benchmark } from './benchmark';

const [REQUESTS, CONNECTIONS, EDITS, DEPENDENCIES] = [5000, 16, 100, 3000];
const [PACED_EDITS, PAUSE_MS] = [11, 200];
const handler = (version: number, preamble: string) =>
  `${preamble} exports.main = async () => ({ statusCode: 200, body: 'v${version}' });`;

interface Contender {
  name: string;
  plugin: string;
  flags?: string[];
  /** What is left out: a server that never reloads has no edits, and one that grows by 8 MB a request no load. */
  skips?: 'edits' | 'load';
  hasDependencies?: boolean;
}

const [OURS, THEIRS] = ['serverless-stagekit/offline', 'serverless-offline'];
const CONTENDERS: Contender[] = [
  { name: OURS, plugin: OURS },
  { name: `${OURS}, ${DEPENDENCIES} dependency files`, plugin: OURS, hasDependencies: true, skips: 'edits' },
  { name: THEIRS, plugin: THEIRS, skips: 'edits' },
  { name: `${THEIRS} \`--useInProcess\``, plugin: THEIRS, flags: ['--useInProcess'], skips: 'edits' },
  { name: `${THEIRS} \`--reloadHandler\``, plugin: THEIRS, flags: ['--reloadHandler'], skips: 'load' },
];

async function start(service: Service, flags: string[]) {
  const [httpPort, lambdaPort] = [await freePort(), await freePort()];
  const run = service.startSls(['offline', 'start', `--httpPort=${httpPort}`, `--lambdaPort=${lambdaPort}`, ...flags]);
  if (!(await untilListening(httpPort, () => run.isRunning))) throw new Error(run.output);
  const agent = new Agent({ keepAlive: true });
  return {
    async expect(version: number) {
      const request = get(`http://localhost:${httpPort}/dev/hello`, { agent });
      const [response] = (await once(request, 'response')) as IncomingMessage[];
      const text = Buffer.concat(await response.toArray()).toString();
      if (text !== `v${version}`) throw new Error(`The answer was ${text}, and not v${version}.`);
    },
    megabytes: () => Math.round(Number(execFileSync('ps', ['-o', 'rss=', '-p', String(run.child.pid)])) / 1024),
    stop: () => run.stop().then(() => agent.destroy()),
  };
}

async function load(service: Service, flags: string[]) {
  const server = await start(service, flags);
  const times: number[] = [];
  while (times.length < 1000) {
    const before = performance.now();
    await server.expect(0);
    times.push(performance.now() - before);
  }
  let left = REQUESTS - times.length;
  const before = performance.now();
  const lane = async () => {
    while (left-- > 0) await server.expect(0);
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, lane));
  const perSecond = ((REQUESTS - times.length) * 1000) / (performance.now() - before);
  const megabytes = server.megabytes();
  await server.stop();
  return [median(times), perSecond, megabytes];
}

async function edit(service: Service, flags: string[]) {
  const server = await start(service, flags);
  await server.expect(0);
  const [times, sizes]: number[][] = [[], []];
  for (let version = 1; version <= EDITS; version += 1) {
    if (version <= PACED_EDITS) await sleep(PAUSE_MS);
    const before = performance.now();
    service.write('hello.js', handler(version, ''));
    await server.expect(version);
    times.push(performance.now() - before);
    if (version === 1 || version === EDITS) sizes.push(server.megabytes());
  }
  await server.stop();
  return [median(times.slice(0, PACED_EDITS)), median(times.slice(PACED_EDITS)), ...sizes];
}

async function measure({ plugin, flags = [], skips, hasDependencies }: Contender) {
  const names = Array.from({ length: hasDependencies ? DEPENDENCIES : 0 }, (_, n) => `big/${n % 100}/${n}.js`);
  const service = await createService({
    config: { plugins: [plugin], functions: { hello: { handler: 'hello.main', events: [{ http: 'GET /hello' }] } } },
    files: {
      'hello.js': handler(0, names.map((name) => `require('${name}');`).join('')),
      ...Object.fromEntries(names.map((name) => [`node_modules/${name}`, ''])),
    },
    link: peer(THEIRS),
  });
  const figures = [
    ...(skips === 'load' ? [NaN, NaN, NaN] : await load(service, flags)),
    ...(skips === 'edits' ? [NaN, NaN, NaN, NaN] : await edit(service, flags)),
  ];
  await service.close();
  return figures;
}

const ROUNDS = 3;
const shown = (value: number) => (Number.isNaN(value) ? '–' : value.toFixed(value < 10 ? 2 : 0));

export default {
  title: 'Offline server',
  method:
    `One REST route with a one-line handler, and the load generator on the same machine. Of ${REQUESTS} requests, the first 1000 go one by one and the rest over ${CONNECTIONS} connections. ` +
    `A second server then gets ${EDITS} edits, each timed from the save to the new answer: ${PACED_EDITS} after a pause of ${PAUSE_MS} ms, and the rest back to back, which uses up the spare threads and so waits for Node.js to start one. Memory is the resident size of the process, framework included. ` +
    `Each figure is the median of ${ROUNDS} rounds, in which the servers take turns. serverless-offline 13.10.1 reloads only with \`--reloadHandler\`, where it grows with every request and so gets no load.`,
  async run() {
    const rounds: number[][][] = CONTENDERS.map(() => []);
    for (let round = 0; round < ROUNDS; round += 1) {
      for (const [at, contender] of CONTENDERS.entries()) rounds[at].push(await measure(contender));
    }
    const header = ['Latency (ms)', 'Requests a second', 'After load (MB)', 'Edit (ms)', 'Edit, back to back (ms)'];
    const medians = (runs: number[][]) => runs[0].map((_, column) => shown(median(runs.map((run) => run[column]))));
    return [
      ['Server', ...header, 'After 1 edit (MB)', `After ${EDITS} edits (MB)`],
      ...CONTENDERS.map(({ name }, at) => [name, ...medians(rounds[at])]),
    ];
  },
} satisfies Benchmark;
