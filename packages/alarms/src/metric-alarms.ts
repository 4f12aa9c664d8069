// `custom.alerts.metrics`: PutMetricAlarm's parameters in camelCase, turned into CloudFormation's.
import { isRecord } from '@stagekit/core/internal';
import { dimensionList, statisticProperty, tagList } from './alarm-properties.js';
import { schema } from './config.js';
import { ALARM, type Draft, type Properties } from './draft.js';
import { isIntrinsic } from './intrinsics.js';
import { idPart, upperFirst } from './naming.js';
import type { Config } from './settings.js';
import type { Topics } from './topics.js';

const PLACE = 'custom.alerts.metrics';
const KNOWN_KEYS = schema.properties.metrics.items.properties;

function inPascalCase(value: unknown, isDimensions = false): unknown {
  if (Array.isArray(value)) return value.map((item) => inPascalCase(item));
  if (!isRecord(value) || isIntrinsic(value)) return value;
  const entries = Object.entries(value);
  if (isDimensions) return dimensionList(value);
  return Object.fromEntries(
    entries.map(([key, item]) => [upperFirst(key), inPascalCase(item, upperFirst(key) === 'Dimensions')]),
  );
}

export function addMetricAlarms(draft: Draft, topics: Topics, { metrics = {} }: Config): void {
  for (const [key, alarm] of Object.entries(metrics)) {
    const { name, enabled, statistic, tags, okActions, alarmActions, insufficientDataActions, ...parameters } = alarm;
    if (enabled === false) continue;
    const origin = Array.isArray(metrics) ? `${PLACE}[${key}]` : `${PLACE}.${key}`;
    const label = Array.isArray(metrics) ? (name ?? alarm.alarmName) : key;
    if (typeof label !== 'string') {
      draft.faults.add(`${origin} needs a "name", from which its logical id is made.`);
      continue;
    }
    const known = Object.entries(parameters).filter(([parameter]) => Object.hasOwn(KNOWN_KEYS, parameter));
    draft.add(`Alerts${idPart(label)}MetricAlarm`, origin, ALARM, {
      EvaluationPeriods: alarm.evaluationCriteria ? undefined : 1,
      ...(alarm.extendedStatistic || isIntrinsic(statistic) ? { Statistic: statistic } : statisticProperty(statistic)),
      ...(inPascalCase(Object.fromEntries(known)) as Properties),
      Tags: tagList(tags),
      ...topics.actionsOf(alarm, origin),
    });
  }
}
