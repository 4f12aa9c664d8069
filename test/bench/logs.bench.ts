import { createService } from '../bed';
import { createStack, putTraffic } from '../bed/cloudwatch';
import { medianMs, type Benchmark } from './benchmark';

const LATENCY_MS = 50;
const FUNCTIONS = 20;
const INVOCATIONS = 50;
const RUNS = 3;

export default {
  title: '`sls logs`',
  method:
    `The logs of ${FUNCTIONS} functions, each with ${INVOCATIONS} failed invocations, from the test bed with ${LATENCY_MS} ms added to each call and the quota of us-east-1. ` +
    `Times are of whole commands, start-up included. The framework's command runs once for each function, one after another, without the plugin. stagekit's is the median of ${RUNS} runs.`,
  async run() {
    const keys = Array.from({ length: FUNCTIONS }, (_, n) => `job${n}`);
    const functions = Object.fromEntries(keys.map((key) => [key, { handler: 'handler.main' }]));
    const service = await createService({ aws: true });
    await createStack(service.aws);
    const invocations = keys.flatMap((key) =>
      Array.from({ length: INVOCATIONS }, (_, n) => ({
        function: { name: `shop-dev-${key}` },
        at: Date.now() - 1000 * n,
        duration: 20,
        error: 'Error: declined',
      })),
    );
    await putTraffic(service.aws, { invocations });
    service.aws.latencyMs = LATENCY_MS;

    async function measure(plugins: string[], commands: string[], runs: number) {
      service.configure({ plugins, functions });
      service.aws.calls.length = 0;
      const milliseconds = await medianMs(runs, async () => {
        let shown = 0;
        for (const command of commands) {
          shown += (await service.sls(`${command} --startTime 1h`)).stdout.split('Invoke Error').length - 1;
        }
        if (shown !== invocations.length) throw new Error(`${shown} of ${invocations.length} errors were shown.`);
      });
      return { seconds: milliseconds / 1000, calls: Math.round(service.aws.calls.length / runs) };
    }

    const theirs = await measure(
      [],
      keys.map((key) => `logs -f ${key}`),
      1,
    );
    const ours = await measure(['serverless-stagekit/metrics'], ['logs'], RUNS);
    return [
      ['Command', 'Time (s)', 'AWS calls', 'Times as fast'],
      [`the framework's, ${FUNCTIONS} times`, theirs.seconds.toFixed(1), theirs.calls, 1],
      ['stagekit', ours.seconds.toFixed(1), ours.calls, (theirs.seconds / ours.seconds).toFixed(1)],
    ];
  },
} satisfies Benchmark;
