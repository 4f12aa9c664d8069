import { createService } from '../bed';
import { median, type Benchmark } from './benchmark';

const RUNS = 7;
const LATENCY_MS = 20;
const COLD_START = `const start = performance.now();
require('serverless-stagekit/runtime').secrets().then((all) => console.log(Object.keys(all).length, performance.now() - start));`;

async function measure(mode: string, count: number) {
  const encrypted = Object.fromEntries(
    Array.from({ length: count }, (_, n) => [`SECRET_${n}`, `value-${n}-`.padEnd(32, 'x')]),
  );
  const custom = { encrypted, encryption: { mode } };
  const service = await createService({
    aws: true,
    config: { plugins: ['serverless-stagekit/encrypted'], provider: { environment: encrypted }, custom },
  });
  await service.sls('package');
  const variables = service.packagedEnvironment();
  service.aws.latencyMs = LATENCY_MS;
  service.aws.calls.length = 0;
  const times: number[] = [];
  while (times.length < RUNS) {
    const { stdout } = await service.node(['-e', COLD_START], { env: { ...variables, AWS_REGION: 'us-east-1' } });
    const [opened, milliseconds] = stdout.split(' ').map(Number);
    if (opened !== count) throw new Error(`${opened} of ${count} secrets were opened.`);
    times.push(milliseconds);
  }
  return [
    `\`${mode}\``,
    count,
    service.aws.calls.length / RUNS,
    Math.round(median(times)),
    JSON.stringify(variables).length,
  ];
}

export default {
  title: 'Secrets at cold start',
  method:
    `The time from loading \`@stagekit/runtime\` to the result of \`secrets()\` in a new process, with the packaged environment: the median of ${RUNS} runs. ` +
    `It includes loading the SDK. KMS is the emulator, with ${LATENCY_MS} ms added to each call. Each secret has 32 characters. ` +
    "The emulator's KMS blobs are shorter than real ones, so on AWS `kms` mode takes more bytes for each secret, and `envelope` mode more bytes once.",
  async run() {
    const rows: (string | number)[][] = [['Mode', 'Secrets', 'KMS calls', 'Cold start (ms)', 'Environment (bytes)']];
    for (const mode of ['kms', 'envelope']) for (const count of [1, 10]) rows.push(await measure(mode, count));
    return rows;
  },
} satisfies Benchmark;
