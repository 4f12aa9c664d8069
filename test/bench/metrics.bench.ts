import { createService } from '../bed';
import { createStack, putTraffic } from '../bed/cloudwatch';
import { medianMs, type Benchmark } from './benchmark';

const LATENCY_MS = 50;
const RUNS = 3;
const INVOCATIONS = 5;

async function measure(count: number): Promise<(string | number)[][]> {
  const keys = Array.from({ length: count }, (_, n) => `job${n}`);
  const functions = Object.fromEntries(keys.map((key) => [key, { handler: 'handler.main' }]));
  const service = await createService({ aws: true });
  await createStack(service.aws);
  const invocations = keys.flatMap((key) =>
    Array.from({ length: INVOCATIONS }, (_, n) => ({
      function: { name: `shop-dev-${key}` },
      at: Date.now() - 3_600_000,
      duration: 20 + n,
    })),
  );
  await putTraffic(service.aws, { invocations });
  service.aws.latencyMs = LATENCY_MS;

  async function row(label: string, plugins: string[], command: string) {
    const runs = count < 100 ? RUNS : 1;
    service.configure({ plugins, functions });
    service.aws.calls.length = 0;
    const milliseconds = await medianMs(runs, async () => {
      const { stdout } = await service.sls(command);
      const shown = /(?:invocations:|█ requests) +([\d,]+)/.exec(stdout)?.[1].replaceAll(',', '');
      if (Number(shown) !== invocations.length)
        throw new Error(`${label} showed ${shown} of ${invocations.length} invocations.`);
    });
    const calls = (name: string) => Math.round(service.aws.calls.filter((call) => call.service === name).length / runs);
    return [count, label, (milliseconds / 1000).toFixed(1), calls('monitoring'), calls('logs')];
  }

  return [
    await row("the framework's", [], 'metrics'),
    await row('stagekit, `--no-logs`', ['serverless-stagekit/metrics'], 'metrics --no-logs'),
    await row('stagekit', ['serverless-stagekit/metrics'], 'metrics'),
  ];
}

export default {
  title: '`sls metrics`',
  method:
    `The whole command, start-up included, against the test bed with ${LATENCY_MS} ms added to each call: the median of ${RUNS} runs, or one run from 100 functions on. ` +
    'Every function has traffic. The framework prints four totals, and stagekit 13 charts, for which it also reads the stack and its events. ' +
    'The test bed finishes a log query at once, where AWS takes seconds or more.',
  async run() {
    const rows: (string | number)[][] = [['Functions', 'Command', 'Time (s)', 'Metric calls', 'Log calls']];
    for (const count of [1, 20, 100, 1000]) rows.push(...(await measure(count)));
    return rows;
  },
} satisfies Benchmark;
