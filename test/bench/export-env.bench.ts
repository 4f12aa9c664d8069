import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { parse } from 'dotenv';
import { createService } from '../bed';
import { median, peer, type Benchmark } from './benchmark';

const RUNS = 5;
const LATENCY_MS = 50;
const PEER = 'serverless-export-env';
const PLUGINS = ['serverless-stagekit/export-env', PEER];

const numbered = (count: number, entry: (n: number) => [string, unknown]) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => entry(n)));

const logGroup = (LogGroupName: string) => ({ Type: 'AWS::Logs::LogGroup', Properties: { LogGroupName } });
const resources = { Resources: numbered(20, (n) => [`Logs${n}`, logGroup(`value-${n}`)]) };
const Outputs = numbered(150, (n) => [`Out${n}`, { Value: `value-${n}`, Export: { Name: `shared-${n}` } }]);

const CASES: Record<string, (n: number) => unknown> = {
  '20 plain values': (n) => `value-${n}`,
  '20 Refs': (n) => ({ Ref: `Logs${n}` }),
  '10 Refs, 10 imports': (n) => (n < 10 ? { Ref: `Logs${n}` } : { 'Fn::ImportValue': `shared-${n}` }),
};

export default {
  title: 'Exporting an environment',
  method:
    `The wall time of \`sls export-env\`, the framework's start-up included: the median of ${RUNS} runs, the two plugins in turn. ` +
    `AWS is the emulator, with ${LATENCY_MS} ms added to each call. The stack has 20 resources and the region 150 exports, which is two pages. Each file is checked.`,
  async run() {
    const service = await createService({ aws: true, link: peer(PEER) });
    const stacks = { 'shop-dev': resources, base: { Resources: { Logs: logGroup('base') }, Outputs } };
    for (const [StackName, template] of Object.entries(stacks)) {
      await service.aws.client(CloudFormation).createStack({ StackName, TemplateBody: JSON.stringify(template) });
    }
    service.aws.latencyMs = LATENCY_MS;

    async function measure(plugin: string, valueOf: (n: number) => unknown) {
      const environment = numbered(20, (n) => [`VALUE_${n}`, valueOf(n)]);
      service.configure({ plugins: [plugin], provider: { environment }, resources });
      service.write('.env', '');
      service.aws.calls.length = 0;
      const start = performance.now();
      await service.sls('export-env --overwrite');
      const time = performance.now() - start;
      const exported = parse(service.read('.env'));
      if (Object.keys(environment).some((name, n) => exported[name] !== `value-${n}`)) {
        throw new Error(`${plugin} wrote a wrong value.`);
      }
      return { plugin, time, calls: service.aws.calls.length };
    }

    const rows: (string | number)[][] = [['Environment', 'Plugin', 'AWS calls', 'Time (ms)']];
    for (const [title, valueOf] of Object.entries(CASES)) {
      const runs: Awaited<ReturnType<typeof measure>>[] = [];
      for (let round = 0; round < RUNS; round++)
        for (const plugin of PLUGINS) runs.push(await measure(plugin, valueOf));
      for (const plugin of PLUGINS) {
        const own = runs.filter((run) => run.plugin === plugin);
        rows.push([title, plugin, own[0].calls, Math.round(median(own.map(({ time }) => time)))]);
      }
    }
    return rows;
  },
} satisfies Benchmark;
