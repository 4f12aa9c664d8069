import { createService, type Service } from '../bed';
import { median, type Benchmark } from './benchmark';

const RUNS = 7;
/** Threads are counted, so the validator's is too. */
const REPORT_USAGE = `if (require('node:worker_threads').isMainThread) {
  process.on('exit', () => require('node:fs').writeFileSync('../usage.json', JSON.stringify(process.resourceUsage())));
}`;

const table = (key: string) => ({
  Type: 'AWS::DynamoDB::Table',
  Properties: {
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [{ AttributeName: key, AttributeType: 'S' }],
    KeySchema: [{ AttributeName: key, KeyType: 'HASH' }],
  },
});

function configure(service: Service, count: number, key: string): void {
  const functions = Array.from({ length: count }, (_, n) => [
    `job${n}`,
    {
      handler: 'handler.main',
      environment: { ORDERS: { Ref: 'Orders' } },
      events: n < 10 ? [{ http: `GET /jobs/${n}` }] : [],
    },
  ]);
  service.configure({
    plugins: ['serverless-stagekit'],
    provider: { deploymentMethod: 'direct' },
    functions: Object.fromEntries(functions),
    resources: { Resources: { Orders: table(key) } },
  });
}

async function measure(service: Service, command: string) {
  const env = { NODE_OPTIONS: `${service.environment().NODE_OPTIONS} --require ../usage.cjs` };
  const start = performance.now();
  const { stdout, output } = await service.sls(command, { env, fails: 'maybe' });
  if (command === 'plan' && !stdout.includes('The table Orders will be replaced')) throw new Error(output);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(service.read('../usage.json'));
  return {
    seconds: (performance.now() - start) / 1000,
    cpu: (userCPUTime + systemCPUTime) / 1e6,
    megabytes: maxRSS / 1024,
  };
}

export default {
  title: 'Plan',
  method:
    'A service with a table and ten routes is deployed to the emulator. Then the key of the table and the code are ' +
    `changed, so that the plan has a change for every function. Each figure is the median of ${RUNS} runs of the ` +
    'whole command, which take turns. CPU time and memory are those of the process with all its threads.',
  async run() {
    const rows: (string | number)[][] = [
      ['Functions', 'Command', 'Time (s)', 'CPU (s)', 'CPU over `package` (s)', 'Peak memory (MB)'],
    ];
    for (const count of [10, 100]) {
      const service = await createService({ aws: true, files: { '../usage.cjs': REPORT_USAGE } });
      configure(service, count, 'id');
      await service.sls('deploy');
      configure(service, count, 'orderId');
      service.write('handler.js', 'exports.main = async () => 2;');
      const runs = new Map(['package', 'plan --check-only', 'plan'].map((command) => [command, []]));
      for (let run = 0; run < RUNS; run++) {
        for (const [command, results] of runs) results.push(await measure(service, command));
      }
      const figure = (command: string, name: string) => median(runs.get(command).map((result) => result[name]));
      for (const command of runs.keys()) {
        const cpu = figure(command, 'cpu');
        const added = command === 'package' ? '' : (cpu - figure('package', 'cpu')).toFixed(1);
        rows.push([
          count,
          `\`${command}\``,
          figure(command, 'seconds').toFixed(1),
          cpu.toFixed(1),
          added,
          Math.round(figure(command, 'megabytes')),
        ]);
      }
    }
    return rows;
  },
} satisfies Benchmark;
