// An alarm's values are judged once its layers are merged (see limits.ts), and may be intrinsics; so they are loose here.
import type { Section, Written } from '@stagekit/core/internal';

const text = (description: string) => ({ description, type: ['string', 'object'] }) as const;
const figure = (description: string) => ({ description, type: ['number', 'string', 'object'] }) as const;
const actions = (description: string) =>
  ({ description, type: 'array', items: { type: ['string', 'object'] } }) as const;
const names = (description: string) => ({ description, type: ['array', 'string'], items: { type: 'string' } }) as const;

const tags = { description: 'Tags, as a map or a list of `{ key, value }`.', type: ['object', 'array'] } as const;

const notifying = {
  actionsEnabled: { description: 'With `false` the alarm notifies nobody.', type: ['boolean', 'string', 'object'] },
  okActions: actions('Further topic groups or ARNs to tell of a recovery.'),
  alarmActions: actions('Further topic groups or ARNs to tell when it fires.'),
  insufficientDataActions: actions('Further topic groups or ARNs to tell when data is lacking.'),
} as const;

const rule = {
  enabled: { description: 'With `false` the alarm is left out.', type: 'boolean' },
  namespace: text("The metric's namespace."),
  statistic: text('`Sum`, `Average`, `Minimum`, `Maximum`, `SampleCount`, or an extended one such as `p99`.'),
  period: figure('Seconds: 10, 20, 30 or a multiple of 60.'),
  evaluationPeriods: figure('How many periods are looked at.'),
  datapointsToAlarm: figure('How many of them must breach.'),
  threshold: figure("The limit; for anomaly detection, the band's width."),
  comparisonOperator: text('As in `GreaterThanOrEqualToThreshold`.'),
  treatMissingData: text('`missing`, `notBreaching`, `breaching` or `ignore`.'),
  evaluateLowSampleCountPercentile: text('`evaluate` or `ignore`.'),
  tags,
  ...notifying,
} as const;

const templates = {
  nameTemplate: { description: "An alarm's name. Without a template CloudFormation makes one up.", type: 'string' },
  prefixTemplate: { description: 'What stands before the name; by default `$[stackName]`.', type: 'string' },
} as const;

const definition = {
  type: 'object',
  additionalProperties: false,
  properties: {
    name: { description: 'The definition to start from, or a new name.', type: 'string' },
    type: { description: 'A fixed threshold, or a band that CloudWatch learns.', enum: ['static', 'anomalyDetection'] },
    description: text('Shown in the console and in notifications.'),
    metric: text("The metric's name."),
    pattern: text("A filter pattern: counts matching lines of the function's log."),
    dimensions: { description: 'Further dimensions, each `{ Name, Value }`.', type: 'array' },
    omitDefaultDimension: { description: 'Leaves out the `FunctionName` dimension.', type: 'boolean' },
    ...rule,
    ...templates,
  },
} as const;

const alarmList = (description: string) =>
  ({ description, type: 'array', items: { ...definition, type: ['string', 'object'] } }) as const;

const metricAlarm = {
  type: 'object',
  additionalProperties: false,
  properties: {
    name: { description: 'In a list, what the key is in a map.', type: 'string' },
    alarmName: text('Without it CloudFormation makes one up.'),
    alarmDescription: text('Shown in the console and in notifications.'),
    metricName: text("The metric's name."),
    dimensions: { description: 'A map, or a list of `{ name, value }`.', type: ['object', 'array'] },
    extendedStatistic: text('As in `p99`.'),
    unit: text("The metric's unit."),
    metrics: { description: 'Queries for metric math, in place of one metric.', type: 'array' },
    thresholdMetricId: text('The query that gives an anomaly band.'),
    evaluationWindow: { description: '`slidingWindow` or `wallClockWindow`.', type: 'object' },
    warmUpConfiguration: { description: 'How long a new alarm waits before it evaluates.', type: 'object' },
    evaluationCriteria: { description: 'A PromQL query, in place of a metric and a threshold.', type: 'object' },
    evaluationInterval: figure('Seconds between two evaluations of `evaluationCriteria`.'),
    ...rule,
  },
} as const;

const topic = (description: string) =>
  ({
    description,
    type: ['string', 'object', 'boolean'],
    properties: {
      topic: { type: ['string', 'object', 'boolean'] },
      notifications: { type: 'array', items: { type: 'object', required: ['protocol', 'endpoint'] } },
    },
  }) as const;

const topicGroup = {
  type: 'object',
  additionalProperties: false,
  properties: {
    alarm: topic('Told when an alarm fires.'),
    ok: topic('Told when it recovers.'),
    insufficientData: topic('Told when it lacks data.'),
  },
} as const;

export const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    stages: names('The stages that get any of this; by default all.'),
    topics: { ...topicGroup, description: 'SNS topics. Any other key is a group.', additionalProperties: topicGroup },
    definitions: {
      description: 'Alarms by name, over the built-in ones.',
      type: 'object',
      additionalProperties: definition,
    },
    alarms: alarmList('The alarms of every function.'),
    global: alarmList('An older name of `alarms`.'),
    function: alarmList('An older name of `alarms`.'),
    ...templates,
    api: {
      description: 'Alarms on the REST and HTTP APIs; `true` takes the defaults.',
      type: ['boolean', 'object'],
      additionalProperties: false,
      properties: {
        errorRate: {
          description: 'The share of 5xx answers, from 0 to 1, or `false`.',
          type: ['number', 'boolean'],
          minimum: 0,
          maximum: 1,
          default: 0.05,
        },
        latency: {
          description: 'The 95th percentile in milliseconds, or `false`.',
          type: ['number', 'boolean'],
          minimum: 0,
          default: 3000,
        },
        period: { ...rule.period, default: 300 },
        evaluationPeriods: { ...rule.evaluationPeriods, default: 1 },
        datapointsToAlarm: rule.datapointsToAlarm,
        restApiName: text('The name of a REST API that is defined elsewhere.'),
        tags,
        ...notifying,
      },
    },
    queues: {
      description: "Alarms on the service's queues; `true` takes the defaults.",
      type: ['boolean', 'object'],
      additionalProperties: false,
      properties: {
        oldestMessage: {
          description: "The age of a queue's oldest message in seconds, or `false`.",
          type: ['number', 'boolean'],
          minimum: 1,
          default: 900,
        },
        deadLetters: {
          description: 'The number of messages in a dead-letter queue, or `false`.',
          type: ['number', 'boolean'],
          minimum: 1,
          default: 1,
        },
        period: { ...rule.period, default: 300 },
        evaluationPeriods: { ...rule.evaluationPeriods, default: 1 },
        datapointsToAlarm: rule.datapointsToAlarm,
        tags,
        ...notifying,
      },
    },
    metrics: {
      description: 'Alarms on any metric, by name.',
      type: ['object', 'array'],
      additionalProperties: metricAlarm,
      items: metricAlarm,
    },
    billing: {
      description: "An alarm on the account's charges, in a stack of its own in us-east-1.",
      type: ['object', 'boolean'],
      additionalProperties: false,
      required: ['threshold'],
      properties: {
        threshold: { description: 'US dollars in the month so far.', type: 'number', minimum: 0 },
        email: names('One address to tell, or several.'),
        tags,
      },
    },
    dashboards: {
      description: '`true`, `default`, `vertical`, or a list of these two.',
      type: ['boolean', 'string', 'array', 'object'],
      items: { type: 'string' },
      additionalProperties: false,
      properties: {
        stages: names('The stages that get dashboards; by default all.'),
        templates: names('`default`, `vertical` or both.'),
      },
    },
    externalStack: {
      description: 'Puts alarms, topics and dashboards into a stack of their own.',
      type: ['boolean', 'object'],
      additionalProperties: false,
      properties: {
        nameSuffix: { description: "Added to the service's stack name.", type: 'string', default: '-alerts' },
        resources: { description: 'Further sections of its template.', type: 'object' },
        deployParameters: {
          description: 'Its parameters, each `{ ParameterKey, ParameterValue }`.',
          type: 'array',
          items: {
            type: 'object',
            properties: { ParameterKey: { type: 'string' }, ParameterValue: { type: 'string' } },
          },
        },
        stackTags: { description: 'Its tags, over `provider.stackTags`.', type: 'object' },
      },
    },
    validate: {
      description: 'With `false`, a value that AWS is expected to refuse is a warning.',
      type: 'boolean',
      default: true,
    },
  },
} as const;

export const functionSchema = {
  properties: { alarms: alarmList("The function's own alarms, which replace the service's of the same name.") },
} as const;

export interface Settings {
  alerts?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.alerts', schema };
export const sections = [section];
