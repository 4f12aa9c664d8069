// The alarms of each function, and the log filters that some of them count on.
import { valueAt } from '@stagekit/core/internal';
import { statisticProperty, tagList } from './alarm-properties.js';
import { Definitions, type Alarm } from './definitions.js';
import { ALARM, METRIC_FILTER, type Draft, type Properties } from './draft.js';
import { referencesIn } from './intrinsics.js';
import { alarmName, idPart, upperFirst } from './naming.js';
import type { ServiceFacts, ServiceFunction } from './service.js';
import type { Config } from './settings.js';
import { TIMEOUT_PATTERNS } from './timeouts.js';
import type { Topics } from './topics.js';

interface Metric {
  Namespace: unknown;
  MetricName: unknown;
  Dimensions: unknown[];
}

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : '';

function metricOf(alarm: Alarm, { logicalId }: ServiceFunction, stackName: string): Metric {
  if (alarm.pattern) {
    return { Namespace: stackName, MetricName: upperFirst(textOf(alarm.metric)) + logicalId, Dimensions: [] };
  }
  const own = alarm.dimensions ?? [];
  const others = own.filter((one) => valueAt(one, 'Name') !== 'FunctionName');
  const Dimensions = alarm.omitDefaultDimension
    ? own
    : [...others, { Name: 'FunctionName', Value: { Ref: logicalId } }];
  return { Namespace: alarm.namespace, MetricName: alarm.metric, Dimensions };
}

/** The queries whose result, `m1`, is what the alarm watches. */
function queriesOf(alarm: Alarm, metric: Metric): Properties[] {
  const stat = (Metric: Metric): Properties => ({ Metric, Period: alarm.period, Stat: alarm.statistic });
  if (alarm.measure !== 'errorRate') return [{ Id: 'm1', ReturnData: true, MetricStat: stat(metric) }];
  return [
    { Id: 'errors', ReturnData: false, MetricStat: stat({ ...metric, MetricName: 'Errors' }) },
    { Id: 'invocations', ReturnData: false, MetricStat: stat({ ...metric, MetricName: 'Invocations' }) },
    // CloudWatch drops a point that divides by zero.
    { Id: 'm1', ReturnData: true, Expression: 'errors / invocations', Label: 'Error rate' },
  ];
}

function fixedThreshold(alarm: Alarm, metric: Metric): Properties {
  if (alarm.measure === 'errorRate') return { Metrics: queriesOf(alarm, metric), Threshold: alarm.threshold };
  const statistic = statisticProperty(alarm.statistic);
  return {
    ...metric,
    ...statistic,
    ...('ExtendedStatistic' in statistic && {
      EvaluateLowSampleCountPercentile: alarm.evaluateLowSampleCountPercentile,
    }),
    Period: alarm.period,
    Threshold: alarm.threshold,
  };
}

function anomalyBand(alarm: Alarm, metric: Metric): Properties {
  const band = `ANOMALY_DETECTION_BAND(m1, ${textOf(alarm.threshold)})`;
  return {
    Metrics: [
      ...queriesOf(alarm, metric),
      { Id: 'ad1', Expression: band, Label: `${textOf(metric.MetricName)} (expected)`, ReturnData: true },
    ],
    ThresholdMetricId: 'ad1',
  };
}

/** The last alarm of each id. */
const lastOfEach = (alarms: Alarm[]): Map<string, Alarm> => new Map(alarms.map((one) => [idPart(one.name), one]));

const originOf = (alarm: Alarm, { key }: ServiceFunction): string => `alarm "${alarm.name}" of function "${key}"`;

function filtersOf({ measure, pattern }: Alarm): [suffix: string, pattern: unknown, value: number][] {
  // A group can hold both log formats, and a deploy can switch between them.
  if (measure === 'timeouts')
    return [
      ['ALERT', TIMEOUT_PATTERNS.text, 1],
      ['JSON', TIMEOUT_PATTERNS.json, 1],
    ];
  // The second filter reports 0 for every other line, so that a quiet alarm is OK rather than short of data.
  return [
    ['ALERT', pattern, 1],
    ['OK', '', 0],
  ];
}

function addFilters(draft: Draft, id: string, alarm: Alarm, owner: ServiceFunction, stackName: string): void {
  const { MetricName } = metricOf(alarm, owner, stackName);
  for (const [suffix, FilterPattern, MetricValue] of filtersOf(alarm)) {
    const MetricTransformations = [{ MetricValue, MetricNamespace: stackName, MetricName }];
    const properties = { FilterPattern, LogGroupName: owner.logGroup?.name, MetricTransformations };
    const logicalId = `${owner.logicalId}${id}LogMetricFilter${suffix}`;
    draft.add(logicalId, originOf(alarm, owner), METRIC_FILTER, properties, { DependsOn: owner.logGroup?.logicalId });
  }
}

function addAlarm(draft: Draft, topics: Topics, alarm: Alarm, owner: ServiceFunction, stackName: string): void {
  const origin = originOf(alarm, owner);
  const metric = metricOf(alarm, owner, stackName);
  const isAnomaly = alarm.type === 'anomalyDetection';
  if (isAnomaly && !textOf(alarm.threshold))
    draft.faults.add(`${origin}: threshold must be the band's width, as in 2.`);
  const properties = {
    AlarmName: alarmName(alarm, {
      stackName,
      alarm: alarm.name,
      functionName: owner.key,
      functionId: owner.logicalId,
      // A log pattern needs no metric, and alarms are deployed under names with this word in them.
      metricName: textOf(alarm.metric ?? 'undefined'),
      metricId: textOf(metric.MetricName),
    }),
    AlarmDescription: alarm.description,
    ...(isAnomaly ? anomalyBand(alarm, metric) : fixedThreshold(alarm, metric)),
    EvaluationPeriods: alarm.evaluationPeriods,
    DatapointsToAlarm: alarm.datapointsToAlarm,
    ComparisonOperator: alarm.comparisonOperator,
    TreatMissingData: alarm.treatMissingData || 'missing',
    Tags: tagList(alarm.tags),
    ...topics.actionsOf(alarm, `alarm "${alarm.name}"`),
  };
  // A Ref to a function whose condition is false fails the deploy.
  const isRefToOwner = referencesIn(metric).some(({ logicalId }) => logicalId === owner.logicalId);
  const Condition = isRefToOwner ? owner.condition : undefined;
  draft.add(`${idPart(owner.key)}${idPart(alarm.name)}Alarm`, origin, ALARM, properties, { Condition });
}

export function addFunctionAlarms(draft: Draft, topics: Topics, config: Config, facts: ServiceFacts): void {
  const definitions = new Definitions(draft, config);
  const entries = [config.alarms, config.global, config.function].flatMap((list) => list ?? []);
  const common = definitions.resolve(entries, 'custom.alerts.alarms');
  for (const owner of facts.functions) {
    const alarms = [...common, ...definitions.resolve(owner.alarms, `functions.${owner.key}.alarms`, common)];
    // A filter stays when the function switches its alarm off, since other things may read its metric.
    const counted = owner.logGroup ? alarms.filter(({ enabled, pattern }) => enabled && pattern) : [];
    for (const [id, alarm] of lastOfEach(counted)) addFilters(draft, id, alarm, owner, facts.stackName);
    for (const alarm of lastOfEach(alarms).values()) {
      if (!alarm.enabled) continue;
      if (!alarm.pattern || owner.logGroup) addAlarm(draft, topics, alarm, owner, facts.stackName);
      else draft.warnings.add(`The ${originOf(alarm, owner)} is left out, since the function has no log group.`);
    }
  }
}
