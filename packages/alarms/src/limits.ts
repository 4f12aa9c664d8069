// What AWS would refuse halfway through a deploy. A value that only AWS can resolve is let through.
import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { STANDARD_STATISTICS } from './alarm-properties.js';
import { ALARM, METRIC_FILTER, TOPIC, type Draft, type Properties } from './draft.js';
import { isDeferred } from './intrinsics.js';
import type { ServiceFacts } from './service.js';

const HOUR = 3600;
const DAY = 24 * HOUR;
const FIXED = [
  'GreaterThanOrEqualToThreshold',
  'GreaterThanThreshold',
  'LessThanThreshold',
  'LessThanOrEqualToThreshold',
];
const BAND = ['LessThanLowerOrGreaterThanUpperThreshold', 'LessThanLowerThreshold', 'GreaterThanUpperThreshold'];
/** The properties of an alarm on one metric. */
const SINGLE = ['Namespace', 'MetricName', 'Dimensions', 'Period', 'Statistic', 'ExtendedStatistic', 'Unit'];
const SIZES = ['Kilo', 'Mega', 'Giga', 'Tera'].flatMap((prefix) => [`${prefix}bytes`, `${prefix}bits`]);
const UNITS = [
  ...['Seconds', 'Microseconds', 'Milliseconds', 'Percent', 'None'],
  ...['Count', 'Bytes', 'Bits', ...SIZES].flatMap((unit) => [unit, `${unit}/Second`]),
];
const PERCENT = String.raw`(\d{1,2}(\.\d{1,10})?|100(\.0+)?)`;
const BOUND = String.raw`(-?\d+(\.\d+)?(e[-+]?\d+)?%?)?`;
const EXTENDED = new RegExp(
  String.raw`^((p|tm|wm|tc|ts)${PERCENT}|IQM|(TM|WM|TC|TS|PR)\((?!:\))${BOUND}:${BOUND}\))$`,
  'i',
);

type Findings = (string | false)[];
/** Says what is wrong with a value, as the end of a sentence that starts with its key. */
type Rule = (value: unknown) => string | false;

/** CloudFormation takes a number as text too. NaN for all else, so that no comparison holds. */
const numberOf = (value: unknown): number =>
  typeof value === 'number' || (typeof value === 'string' && value.trim() !== '') ? Number(value) : NaN;

const optional = (key: string, value: unknown, rule: Rule): string | false => {
  const fault = value !== undefined && !isDeferred(value) && rule(value);
  return fault && `${key} ${fault}`;
};
const required = (key: string, value: unknown, rule: Rule): string | false =>
  value === undefined ? `${key} is missing.` : optional(key, value, rule);

const oneOf =
  (allowed: string[]): Rule =>
  (value) =>
    !allowed.includes(value as string) && `must be one of ${allowed.join(', ')}.${didYouMean(String(value), allowed)}`;
const text =
  (most: number, least = 1): Rule =>
  (value) => {
    const length = typeof value === 'string' || typeof value === 'number' ? String(value).length : NaN;
    return !(length >= least && length <= most) && `must be text of ${least} to ${most} characters.`;
  };
const matching =
  (pattern: RegExp, expected: string): Rule =>
  (value) =>
    !(typeof value === 'string' && pattern.test(value)) && `must be ${expected}.`;
const count: Rule = (value) =>
  !(Number.isInteger(numberOf(value)) && numberOf(value) > 0) && 'must be a whole number from 1 up.';
const finite: Rule = (value) => !Number.isFinite(numberOf(value)) && 'must be a number.';
const statistic: Rule = (value) =>
  !STANDARD_STATISTICS.includes(value as string) &&
  !EXTENDED.test(String(value)) &&
  `must be one of ${STANDARD_STATISTICS.join(', ')}, or an extended one such as p99.${didYouMean(String(value), STANDARD_STATISTICS)}`;
const extendedStatistic: Rule = (value) =>
  STANDARD_STATISTICS.includes(value as string) ? 'is a standard one: write it as "statistic".' : statistic(value);

const period =
  (namespace: unknown, evaluations: unknown): Rule =>
  (value) => {
    const seconds = numberOf(value);
    if (![10, 20, 30].includes(seconds) && !(seconds > 0 && seconds % 60 === 0)) {
      return 'must be 10, 20, 30 or a multiple of 60 seconds.';
    }
    if (seconds < 60 && String(namespace).startsWith('AWS/')) return "must be 60 or more for a metric of AWS's own.";
    return (
      seconds * numberOf(evaluations) > (seconds < HOUR ? DAY : 7 * DAY) &&
      'times evaluationPeriods must be at most a day, or 7 days with a period of an hour or more.'
    );
  };

/** One address: SNS takes no list, and no name beside it. */
export const EMAIL_ADDRESS = /^[^\s@,;<>]+@[^\s@,;<>]+$/;
const address = matching(EMAIL_ADDRESS, 'an email address');
const arn = matching(/^arn:/, 'an ARN');
/** By protocol. No message quotes an endpoint, since a webhook's URL is a secret. */
const ENDPOINTS = new Map<string, Rule>([
  ['application', arn],
  ['email', address],
  ['email-json', address],
  ['firehose', arn],
  ['http', matching(/^http:\/\/\S/i, 'a URL that starts with http://')],
  ['https', matching(/^https:\/\/\S/i, 'a URL that starts with https://')],
  ['lambda', arn],
  ['sms', text(32)],
  ['sqs', arn],
]);

const action =
  (region: string): Rule =>
  (value) => {
    const [, service, inRegion] = /^arn:[\w-]+:([\w-]+):([\w-]*):[^:]*:./.exec(String(value)) ?? [];
    if (!service) return 'must be a whole ARN.';
    return service === 'sns' && inRegion !== region && `must be a topic in the alarm's own region, ${region}.`;
  };

const itemsOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** CloudFormation refuses a property that it does not know. */
function strangeKeys(what: string, value: unknown, known: string[]): Findings {
  const inCamelCase = (key: string): string => key.charAt(0).toLowerCase() + key.slice(1);
  return Object.keys(isRecord(value) && !isDeferred(value) ? value : {})
    .filter((key) => !known.includes(key))
    .map(inCamelCase)
    .map((key) => `${what} has no key "${key}".${didYouMean(key, known.map(inCamelCase))}`);
}

/** A dimension or a tag. Its other keys are told only once it has its own two, which may just be misspelt. */
function pairFindings(what: string, pair: unknown, keyName: string, keyRule: Rule, valueRule: Rule): Findings {
  if (isDeferred(pair)) return [];
  const own = [
    required(`the ${keyName} of ${what}`, valueAt(pair, keyName), keyRule),
    required(`the Value of ${what}`, valueAt(pair, 'Value'), valueRule),
  ];
  return own.some(Boolean) ? own : strangeKeys(what, pair, [keyName, 'Value']);
}

// CloudFormation makes text of `true` and `false`.
const tagValue: Rule = (value) => typeof value !== 'boolean' && text(256, 0)(value);

function metricFindings(metric: unknown): Findings {
  const dimensions = itemsOf(valueAt(metric, 'Dimensions'));
  return [
    required('namespace', valueAt(metric, 'Namespace'), text(255)),
    required("the metric's name", valueAt(metric, 'MetricName'), text(255)),
    dimensions.length > 30 && 'dimensions must be at most 30.',
    ...dimensions.flatMap((one) => pairFindings('a dimension', one, 'Name', text(255), text(1024))),
  ];
}

function singleMetricFindings(alarm: Properties): Findings {
  return [
    ...metricFindings(alarm),
    required('period', alarm.Period, period(alarm.Namespace, alarm.EvaluationPeriods)),
    alarm.ExtendedStatistic === undefined
      ? required('statistic', alarm.Statistic, statistic)
      : optional('statistic', alarm.ExtendedStatistic, extendedStatistic),
    'Statistic' in alarm && 'ExtendedStatistic' in alarm && 'statistic and extendedStatistic cannot go together.',
    'ThresholdMetricId' in alarm && 'thresholdMetricId needs metrics.',
    'EvaluateLowSampleCountPercentile' in alarm &&
      STANDARD_STATISTICS.includes(alarm.Statistic as string) &&
      'evaluateLowSampleCountPercentile needs a percentile as the statistic.',
  ];
}

function queryFindings(query: unknown, evaluations: unknown): Findings {
  const stat = valueAt(query, 'MetricStat');
  return [
    required(
      'the id of a query',
      valueAt(query, 'Id'),
      matching(/^[a-z]\w*$/, 'a small letter, then letters, digits or _'),
    ),
    !stat === !valueAt(query, 'Expression') && 'each query needs either metricStat or expression.',
    ...strangeKeys('a query', query, ['Id', 'MetricStat', 'Expression', 'Label', 'ReturnData', 'Period', 'AccountId']),
    optional(
      'expression',
      valueAt(query, 'Expression'),
      (value) => /\bSEARCH\s*\(/.test(String(value)) && 'cannot use SEARCH in an alarm.',
    ),
    ...(stat
      ? [
          ...strangeKeys('metricStat', stat, ['Metric', 'Period', 'Stat', 'Unit']),
          ...strangeKeys('metric', valueAt(stat, 'Metric'), ['Namespace', 'MetricName', 'Dimensions']),
          ...metricFindings(valueAt(stat, 'Metric')),
          required('period', valueAt(stat, 'Period'), period(valueAt(stat, 'Metric', 'Namespace'), evaluations)),
          required('statistic', valueAt(stat, 'Stat'), statistic),
          optional('unit', valueAt(stat, 'Unit'), oneOf(UNITS)),
        ]
      : []),
  ];
}

/** In metric math, only ids start with a small letter. A Metrics Insights query has another grammar. */
function idsUsedBy(query: unknown): string[] {
  const expression = valueAt(query, 'Expression');
  if (typeof expression !== 'string' || /^\s*SELECT\b|[#$]\{|\{\{/i.test(expression)) return [];
  const words = expression.replace(/"[^"]*"|'[^']*'/g, '').match(/\b[a-z]\w*\b(?!\s*\()/g) ?? [];
  return words.filter((word) => !/^(and|or|repeat|linear|asc|desc|avg|min|max|sum)$/.test(word));
}

function mathFindings(alarm: Properties): Findings {
  const queries = itemsOf(alarm.Metrics);
  const ids = queries.map((query) => valueAt(query, 'Id'));
  const watched = queries.filter(
    (query, at) => String(valueAt(query, 'ReturnData')) !== 'false' && ids[at] !== alarm.ThresholdMetricId,
  );
  return [
    SINGLE.some((key) => key in alarm) && 'with metrics, the metric, period and statistic belong inside each query.',
    ['MetricStat', 'Expression'].some((key) => queries.filter((query) => valueAt(query, key)).length > 10) &&
      'metrics can hold at most 10 metrics and 10 expressions.',
    ...queries.flatMap((query) => (isDeferred(query) ? [] : queryFindings(query, alarm.EvaluationPeriods))),
    ...(queries.some(isDeferred)
      ? []
      : [
          new Set(ids).size < ids.length && 'two queries have the same id.',
          ...[...new Set(ids.some(isDeferred) ? [] : queries.flatMap(idsUsedBy))]
            .filter((id) => !ids.includes(id))
            .map((id) => `an expression uses "${id}", which is no query's id.${didYouMean(id, ids.map(String))}`),
          watched.length !== 1 && 'exactly one query must return data: set returnData to false on the others.',
          optional('thresholdMetricId', alarm.ThresholdMetricId, oneOf(ids.map(String))),
        ]),
  ];
}

function criteriaFindings(alarm: Properties): Findings {
  const others = [
    ...SINGLE,
    'Metrics',
    'Threshold',
    'ThresholdMetricId',
    'ComparisonOperator',
    'EvaluationPeriods',
    'DatapointsToAlarm',
  ];
  return [
    others.some((key) => key in alarm) &&
      'evaluationCriteria takes the place of the metric, the threshold and the periods.',
    required('evaluationInterval', alarm.EvaluationInterval, period(undefined, undefined)),
  ];
}

function thresholdFindings(alarm: Properties): Findings {
  const isBand = 'ThresholdMetricId' in alarm;
  return [
    ...('Metrics' in alarm ? mathFindings(alarm) : singleMetricFindings(alarm)),
    isBand
      ? 'Threshold' in alarm && 'threshold and thresholdMetricId cannot go together.'
      : required('threshold', alarm.Threshold, finite),
    required('comparisonOperator', alarm.ComparisonOperator, oneOf(isBand ? BAND : FIXED)),
    required('evaluationPeriods', alarm.EvaluationPeriods, count),
    optional('datapointsToAlarm', alarm.DatapointsToAlarm, count),
    numberOf(alarm.DatapointsToAlarm) > numberOf(alarm.EvaluationPeriods) &&
      'datapointsToAlarm must be at most evaluationPeriods.',
    'EvaluationInterval' in alarm && 'evaluationInterval needs evaluationCriteria.',
  ];
}

function alarmFindings(alarm: Properties, region: string): Findings {
  const actions = [alarm.OKActions, alarm.AlarmActions, alarm.InsufficientDataActions].map(itemsOf);
  return [
    ...('EvaluationCriteria' in alarm ? criteriaFindings(alarm) : thresholdFindings(alarm)),
    optional('treatMissingData', alarm.TreatMissingData, oneOf(['missing', 'notBreaching', 'breaching', 'ignore'])),
    optional('evaluateLowSampleCountPercentile', alarm.EvaluateLowSampleCountPercentile, oneOf(['evaluate', 'ignore'])),
    optional('actionsEnabled', alarm.ActionsEnabled, (value) => oneOf(['true', 'false'])(String(value).toLowerCase())),
    optional('unit', alarm.Unit, oneOf(UNITS)),
    optional('its name', alarm.AlarmName, text(255)),
    optional('its description', alarm.AlarmDescription, text(1024, 0)),
    actions.some((list) => list.length > 5) && 'a state can have at most 5 actions.',
    ...actions.flat().map((one) => typeof one === 'string' && optional(`the action ${one}`, one, action(region))),
    itemsOf(alarm.Tags).length > 50 && 'tags must be at most 50.',
    ...itemsOf(alarm.Tags).flatMap((one) => pairFindings('a tag', one, 'Key', text(128), tagValue)),
  ];
}

const FINDINGS: Record<string, (properties: Properties, region: string) => Findings> = {
  [ALARM]: alarmFindings,
  [TOPIC]: ({ TopicName, Subscription }) => [
    optional(
      'the topic',
      TopicName,
      matching(/^[\w-]{1,256}$/, 'an ARN, or a name of up to 256 letters, digits, - and _'),
    ),
    ...itemsOf(Subscription).map((one) => {
      const written = valueAt(one, 'Protocol');
      const protocol = String(written).toLowerCase();
      const endpoint = ENDPOINTS.get(protocol);
      return endpoint
        ? required(`an endpoint of protocol ${protocol}`, valueAt(one, 'Endpoint'), endpoint)
        : required('protocol', written, () => oneOf([...ENDPOINTS.keys()])(protocol));
    }),
  ],
  [METRIC_FILTER]: ({ FilterPattern, MetricTransformations }) => [
    optional('pattern', FilterPattern, text(1024, 0)),
    optional(
      'metric',
      valueAt(itemsOf(MetricTransformations)[0], 'MetricName'),
      matching(/^[^:*$]*$/, 'free of :, * and $'),
    ),
  ],
};

function duplicateNames(draft: Draft, facts: ServiceFacts, type: string, property: string, advice: string): string[] {
  // A resource under one of our own ids is an override, or ours from packaging.
  const others = facts.valuesOf(type, property).filter(([id]) => !draft.resources.has(id));
  const origins = new Map(others.map(([id, name]) => [JSON.stringify(name), `the service's resource ${id}`]));
  return draft.ofType(type).flatMap(({ origin, resource }) => {
    if (!(property in resource.Properties)) return [];
    const name = JSON.stringify(resource.Properties[property]);
    const first = origins.get(name);
    if (first === undefined) origins.set(name, origin);
    return first === undefined ? [] : `${first} and ${origin} are both named ${name}. ${advice}`;
  });
}

/** A fault in a definition shows in every function that uses it, and is told once. */
export function refusals(draft: Draft, facts: ServiceFacts): string[] {
  const found = new Map<string, { origins: Set<string>; finding: string }>();
  for (const { origin, resource } of draft.resources.values()) {
    for (const finding of FINDINGS[resource.Type]?.(resource.Properties, facts.region) ?? []) {
      if (!finding) continue;
      const key = origin.replace(/ of (function|queue) .*/, '') + finding;
      found.set(key, { origins: (found.get(key)?.origins ?? new Set<string>()).add(origin), finding });
    }
  }
  return [
    ...[...found.values()].map(({ origins: [first = '', ...others], finding }) =>
      others.length > 0 ? `${first} and of ${others.length} more: ${finding}` : `${first}: ${finding}`,
    ),
    ...duplicateNames(draft, facts, ALARM, 'AlarmName', 'Give one a name or a nameTemplate of its own.'),
    ...duplicateNames(
      draft,
      facts,
      TOPIC,
      'TopicName',
      'Name the topic once, and use its ARN or a Ref in the other place.',
    ),
  ];
}
