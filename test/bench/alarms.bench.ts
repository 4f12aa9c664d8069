import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { createService } from '../bed';
import { medianMs, peer, type Benchmark } from './benchmark';

const PEER = 'serverless-plugin-aws-alerts';
const FUNCTIONS = 200;
const RUNS = 3;
const RULE = {
  statistic: 'Sum',
  period: 60,
  evaluationPeriods: 2,
  threshold: 0,
  comparisonOperator: 'GreaterThanThreshold',
};
const FAULTS = [
  { period: 45 },
  { statistic: 'Avarage' },
  { comparisonOperator: 'GreaterThan' },
  { datapointsToAlarm: 3 },
  { nameTemplate: 'same-for-all' },
];

const alerts = {
  topics: {
    ok: 'arn:aws:sns:us-east-1:111122223333:recovered',
    alarm: { topic: 'alarms', notifications: [{ protocol: 'email', endpoint: 'team@example.com' }] },
    day: { alarm: 'day' },
    night: { alarm: { topic: { 'Fn::ImportValue': 'night' } } },
  },
  definitions: {
    functionErrors: { alarmActions: ['day', 'night'] },
    panics: { ...RULE, metric: 'panics', pattern: 'PANIC' },
    'sales_per-day': { ...RULE, namespace: 'Shop', metric: 'Sales', dimensions: [{ Name: 'Country', Value: 'NZ' }] },
    odd: {
      ...RULE,
      namespace: 'Shop',
      metric: 'Visits',
      type: 'anomalyDetection',
      comparisonOperator: 'LessThanLowerThreshold',
    },
  },
  alarms: ['functionErrors', { name: 'functionThrottles', threshold: 3 }],
  global: ['panics'],
};

const alarm = fc.record(
  {
    name: fc.constantFrom('functionDuration', 'functionThrottles', ...Object.keys(alerts.definitions)),
    enabled: fc.boolean(),
    description: fc.constant('Look at this'),
    statistic: fc.constantFrom('Maximum', 'p99'),
    period: fc.constantFrom(300, '120'),
    datapointsToAlarm: fc.constantFrom(1, null),
    treatMissingData: fc.constant('ignore'),
    evaluateLowSampleCountPercentile: fc.constant('ignore'),
    omitDefaultDimension: fc.boolean(),
    dimensions: fc.constant([{ Name: 'FunctionName', Value: 'other' }]),
    alarmActions: fc.constant(['night']),
    nameTemplate: fc.constantFrom('$[functionName]-$[metricName]-$[metricName]', '$[functionId]/$[metricId]', null),
    prefixTemplate: fc.constantFrom('', 'team-$[stackName]'),
  },
  { requiredKeys: ['name'], noNullPrototype: true },
);

const functionsWith = (lists: object[][]) =>
  Object.fromEntries(lists.map((alarms, n) => [`job-${n}_x`, { handler: 'handler.main', alarms }]));

export default {
  title: 'Alarms',
  method:
    `\`sls package\` of a service with ${FUNCTIONS} functions whose alarms are generated from a fixed seed; the median of ${RUNS} runs, start-up included. ` +
    'Each alarm, topic and log filter is compared with the one that the replaced plugin gives the same logical id. ' +
    'The faults are a bad period, statistic and operator, more datapoints than periods, and a duplicate name.',
  async run() {
    const service = await createService({ link: peer(PEER) });
    const lists = fc.sample(fc.uniqueArray(alarm, { selector: ({ name }) => name }), { seed: 1, numRuns: FUNCTIONS });
    const rows: (string | number)[][] = [
      ['Plugin', 'Time (s)', 'Resources', 'The same in both', 'Faults stopped at packaging'],
    ];
    const results = [];
    for (const plugin of [PEER, 'serverless-stagekit/alarms']) {
      service.configure({ plugins: [plugin], custom: { alerts }, functions: functionsWith(lists) });
      const milliseconds = await medianMs(RUNS, () => service.sls('package'));
      const all = Object.entries<{ Type: string }>(service.template().Resources);
      const resources = new Map(all.filter(([, { Type }]) => /Alarm|Topic|MetricFilter/.test(Type)));
      let stopped = 0;
      for (const fault of FAULTS) {
        const faulty = [0, 1].map(() => [{ name: 'functionErrors', ...fault }]);
        service.configure({ plugins: [plugin], custom: { alerts }, functions: functionsWith(faulty) });
        if ((await service.sls('package', { fails: 'maybe' })).code !== 0) stopped++;
      }
      results.push({ plugin, milliseconds, resources, stopped });
    }
    const [theirs, ours] = results.map(({ resources }) => resources);
    const same = [...theirs].filter(([id, resource]) => isDeepStrictEqual(resource, ours.get(id))).length;
    for (const { plugin, milliseconds, resources, stopped } of results) {
      rows.push([plugin, (milliseconds / 1000).toFixed(1), resources.size, same, `${stopped} of ${FAULTS.length}`]);
    }
    return rows;
  },
} satisfies Benchmark;
