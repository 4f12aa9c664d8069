import { arnOf } from '../aws/arn.js';
import { alarm, readAlarm, type AlarmSpec } from '../aws/alarm.js';
import type { Declaration } from '../definition/declarations.js';
import type { Values } from '../types.js';
import { UNKNOWN } from '../variables.js';
import { text, type BuiltIn } from './built-in.js';

interface Inputs extends Values {
  alarmName: string;
  dimensions: { name: string; value: string | number }[];
}

const count = (description: string, facets?: Declaration): Declaration => ({
  type: 'integer',
  minimum: 1,
  description,
  ...facets,
});
const actions = (state: string): Declaration => ({
  type: 'string[]',
  maxItems: 5,
  description: `The ARNs to tell when it enters \`${state}\`.`,
});

const SIZES = ['Bytes', 'Bits'].flatMap((unit) => [
  unit,
  ...['Kilo', 'Mega', 'Giga', 'Tera'].map((prefix) => prefix + unit.toLowerCase()),
]);
const UNITS = [
  'Seconds',
  'Microseconds',
  'Milliseconds',
  'Percent',
  'None',
  ...[...SIZES, 'Count'].flatMap((unit) => [unit, `${unit}/Second`]),
];

/** The inputs are PutMetricAlarm's parameters in camelCase. */
function specOf({ alarmName, dimensions, okActions, ...rest }: Inputs): AlarmSpec {
  const renamed = Object.entries(rest).map(
    ([key, value]) => [key.replace(/^./, (first) => first.toUpperCase()), value] as const,
  );
  const Dimensions = dimensions.map(({ name, value }) => ({ Name: name, Value: String(value) }));
  return { ...Object.fromEntries(renamed), OKActions: okActions, Dimensions } as AlarmSpec;
}

export const metricAlarm: BuiltIn<Inputs> = {
  inputTypes: {
    alarmName: text("The alarm's name.", { required: true, minLength: 1, maxLength: 255 }),
    alarmDescription: text('Shown with the alarm.', { maxLength: 1024 }),
    comparisonOperator: text('How the statistic is held against the threshold.', {
      required: true,
      enum: [
        'GreaterThanOrEqualToThreshold',
        'GreaterThanThreshold',
        'LessThanThreshold',
        'LessThanOrEqualToThreshold',
      ],
    }),
    threshold: { type: 'number', required: true, description: 'The limit.' },
    metricName: text("The metric's name.", { required: true }),
    namespace: text("The metric's namespace.", { required: true }),
    dimensions: {
      type: 'array',
      required: true,
      description: 'Each has a `name` and a `value`.',
      items: {
        additionalProperties: false,
        properties: { name: { type: 'string', required: true }, value: { type: 'string | number', required: true } },
      },
    },
    period: count('In seconds: 10, 20, 30 or a multiple of 60.', { required: true }),
    evaluationPeriods: count('How many periods it looks at.', { required: true }),
    datapointsToAlarm: count('How many of those must breach. By default all.'),
    actionsEnabled: { type: 'boolean', default: true, description: 'Whether it takes its actions.' },
    okActions: actions('OK'),
    alarmActions: actions('ALARM'),
    insufficientDataActions: actions('INSUFFICIENT_DATA'),
    statistic: text('Give this or `extendedStatistic`.', {
      enum: ['SampleCount', 'Average', 'Sum', 'Minimum', 'Maximum'],
    }),
    extendedStatistic: text('A percentile, as in `p99`.'),
    unit: text("The metric's unit.", { enum: UNITS }),
    treatMissingData: text('What a gap counts as.', { enum: ['breaching', 'notBreaching', 'ignore', 'missing'] }),
    evaluateLowSampleCountPercentile: text('What a percentile of few samples does.', { enum: ['evaluate', 'ignore'] }),
  },
  outputTypes: {
    alarmName: text("The alarm's name."),
    alarmArn: text("The alarm's ARN."),
    alarmConfigurationUpdatedTimestamp: text('When it was last changed.'),
    stateValue: text('`OK`, `ALARM` or `INSUFFICIENT_DATA`.'),
    stateReason: text('Why it is in that state.'),
    stateUpdatedTimestamp: text('When it entered that state.'),
  },
  check: ({ statistic, extendedStatistic, period, datapointsToAlarm, evaluationPeriods }) => [
    ...((statistic === undefined) === (extendedStatistic === undefined)
      ? ['statistic or extendedStatistic is needed, and not both.']
      : []),
    ...(typeof period === 'number' && period % 60 !== 0 && ![10, 20, 30].includes(period)
      ? ['period must be 10, 20, 30 or a multiple of 60.']
      : []),
    ...(Number(datapointsToAlarm) > Number(evaluationPeriods)
      ? ['datapointsToAlarm cannot be more than evaluationPeriods.']
      : []),
  ],
  names: ({ alarmName }) => [['alarm', alarmName]],
  commands: {
    async deploy(inputs, { region }, { resources, account }) {
      const { alarmName } = inputs;
      await resources.ensure(alarm, alarmName, specOf(inputs));
      const live = await readAlarm({ ...resources.site(), name: alarmName });
      const identity = { alarmName, alarmArn: arnOf('cloudwatch', region, account, `alarm:${alarmName}`) };
      const status = {
        alarmConfigurationUpdatedTimestamp: live?.AlarmConfigurationUpdatedTimestamp?.toISOString(),
        stateValue: live?.StateValue,
        stateReason: live?.StateReason,
        stateUpdatedTimestamp: live?.StateUpdatedTimestamp?.toISOString(),
      };
      // Only a plan can find none.
      return {
        ...identity,
        ...Object.fromEntries(Object.entries(status).map(([key, value]) => [key, value ?? (live ? '' : UNKNOWN)])),
      };
    },
    async info(_inputs, { id, log }, { resources }) {
      for (const name of await resources.names(alarm.kind)) {
        const live = await readAlarm({ ...resources.site(), name });
        const status = live
          ? `is ${live.StateValue ?? ''}, on ${live.Namespace ?? ''} ${live.MetricName ?? ''} (${live.AlarmArn ?? ''})`
          : 'is gone; deploy makes it again';
        log(`${id.replace(/^.*?:/, '')}: ${name} ${status}`);
      }
    },
  },
};
