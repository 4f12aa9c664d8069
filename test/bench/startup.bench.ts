import { createService } from '../bed';
import { median, peer, type Benchmark } from './benchmark';

const RUNS = 21;
const PEERS = [
  'serverless-dotenv-plugin',
  'serverless-cloudformation-sub-variables',
  'serverless-deployment-bucket',
  'serverless-export-env',
  'serverless-plugin-aws-alerts',
];

const CONFIGURED = {
  provider: { environment: { LEVEL: "${env:LEVEL, 'info'}" } },
  custom: { dotenv: { exclude: ['GREETING'] }, stagekit: { protect: ['prod'] } },
};

/** A plugin that notes the time at each step of start-up: when it is read, constructed, set up and initialised. */
const clock = (name: string) => `
const times = ((globalThis.times ??= {}).${name} = []);
const note = () => void times.push(performance.now());
note();
module.exports = class { hooks = { initialize: note }; asyncInit = note; constructor() { note(); } };`;
const REPORT =
  "process.on('exit', () => console.error(JSON.stringify({ ...globalThis.times, end: performance.now() })));";

async function row(title: string, plugins: string[], { link = {}, config = {} } = {}) {
  const service = await createService({
    config: { custom: {}, plugins: ['./before.js', ...plugins, './after.js'], ...config },
    files: { 'before.js': REPORT + clock('before'), 'after.js': clock('after'), '.env': 'GREETING=hello\n' },
    link,
  });
  const runs: { spent: number; share: number }[] = [];
  while (runs.length < RUNS) {
    const { before, after, end } = JSON.parse((await service.sls('print')).stderr.trim().split('\n').at(-1)!);
    const spent = after.reduce((sum, time, step) => sum + time - before[step], 0);
    runs.push({ spent, share: (100 * spent) / end });
  }
  return [
    title,
    median(runs.map(({ spent }) => spent)).toFixed(1),
    `${median(runs.map(({ share }) => share)).toFixed(1)}%`,
  ];
}

export default {
  title: 'Start-up',
  method:
    'The part of `sls print` that goes to the listed plugins, in a service with one env file. Two plugins listed around ' +
    `them clock each step inside the process, since whole runs differ by more than this. The median of ${RUNS} runs.`,
  run: async () => [
    ['Plugins', 'ms', 'Share of the run'],
    await row('The umbrella, with all its plugins', ['serverless-stagekit']),
    await row('The same, with settings to check and an `${env:…}`', ['serverless-stagekit'], { config: CONFIGURED }),
    await row('Five community plugins', PEERS, { link: Object.assign({}, ...PEERS.map(peer)) }),
  ],
} satisfies Benchmark;
