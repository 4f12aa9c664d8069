import { createService } from '../bed';
import { medianMs, type Benchmark } from './benchmark';

const RUNS = 9;
const OURS = [
  '-e',
  "require('serverless-stagekit/config').resolveConfig().then((all) => console.log(JSON.stringify(all)))",
];

async function row(name: string, options: Parameters<typeof createService>[0]) {
  const service = await createService(options);
  const ours = await medianMs(RUNS, () => service.node(OURS));
  const framework = await medianMs(3, () => service.sls('print --format json'));
  return [name, Math.round(framework), Math.round(ours), `${(framework / ours).toFixed(1)}×`];
}

const withVariables = (count: number) => {
  const entries = Array.from({ length: count }, (_, n) => [`v${n}`, `item-\${self:custom.base.k${n % 50}}-${n}`]);
  const base = Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`k${n}`, "${opt:size, 'small'}"]));
  return { config: { custom: { base, ...Object.fromEntries(entries) } } };
};

export default {
  title: 'Reading a service',
  method:
    `A whole process that prints the resolved configuration as JSON: \`resolveConfig\` (median of ${RUNS} runs) and ` +
    '`sls print` on serverless 3.40 (median of 3). In the generated services each variable refers to another one.',
  run: async () => [
    ['Service', '`sls print`, ms', 'stagekit, ms', 'Faster by'],
    await row('`examples/config`', { example: 'config' }),
    await row('1,000 variables', withVariables(1000)),
    await row('10,000 variables', withVariables(10_000)),
  ],
} satisfies Benchmark;
