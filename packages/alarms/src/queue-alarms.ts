// `custom.alerts.queues`: a queue that is stuck, and a dead-letter queue that is not empty.
import { doubtText } from '@stagekit/cloudformation/internal/dead-letters';
import { queueMetric } from '@stagekit/cloudwatch/internal/catalog';
import { validate } from '@stagekit/core/internal/util/validate';
import { dimensionList, tagList } from './alarm-properties.js';
import { schema } from './config.js';
import { ALARM, type Draft } from './draft.js';
import { alarmName } from './naming.js';
import type { ServiceFacts } from './service.js';
import type { Config } from './settings.js';
import type { Topics } from './topics.js';

const PLACE = 'custom.alerts.queues';
type QueuesConfig = Exclude<Config['queues'], boolean | undefined>;

// What waits in a dead-letter queue is old by nature, so each queue gets one rule or the other.
const OLDEST = {
  key: 'oldestMessage',
  id: 'OldestMessage',
  metric: 'age',
  label: 'age of the oldest message in',
} as const;
const DEAD = { key: 'deadLetters', id: 'DeadLetters', metric: 'depth', label: 'number of dead letters in' } as const;

/** The external stack is given only a queue's Ref, which is its URL. */
const nameOfQueue = (logicalId: string, isExternal: boolean): object =>
  isExternal
    ? { 'Fn::Select': [4, { 'Fn::Split': ['/', { Ref: logicalId }] }] }
    : { 'Fn::GetAtt': [logicalId, 'QueueName'] };

export function addQueueAlarms(draft: Draft, topics: Topics, config: Config, facts: ServiceFacts): void {
  if (!config.queues) return;
  const own = schema.properties.queues;
  const settings = (config.queues === true ? validate(own, {}, PLACE).value : config.queues) as QueuesConfig;
  const isExternal = Boolean(config.externalStack);
  const queues = facts.queues();
  if (queues.length === 0) draft.warnings.add(`${PLACE} is set, but the service has no queue.`);
  for (const { logicalId, kind, condition } of queues) {
    if (kind === 'doubtful') draft.warnings.add(doubtText(logicalId, logicalId));
    const rule = kind === 'deadLetter' ? DEAD : OLDEST;
    const threshold = settings[rule.key];
    if (threshold === false) continue;
    if (isExternal && condition !== undefined) {
      draft.warnings.add(`The queue ${logicalId} gets no alarm, since externalStack cannot see its Condition.`);
      continue;
    }
    const { namespace, name } = queueMetric(logicalId, rule.metric);
    const parts = { alarm: rule.key, functionName: logicalId, functionId: logicalId, metricName: name, metricId: name };
    const properties = {
      AlarmName: alarmName(config, { stackName: facts.stackName, ...parts }),
      AlarmDescription: `The ${rule.label} the queue ${logicalId} of ${facts.stackName}`,
      Namespace: namespace,
      MetricName: name,
      Dimensions: dimensionList({ QueueName: nameOfQueue(logicalId, isExternal) }),
      Statistic: 'Maximum',
      Period: settings.period,
      EvaluationPeriods: settings.evaluationPeriods,
      DatapointsToAlarm: settings.datapointsToAlarm,
      Threshold: threshold === true ? own.properties[rule.key].default : threshold,
      ComparisonOperator: 'GreaterThanOrEqualToThreshold',
      // An idle queue sends no points.
      TreatMissingData: 'notBreaching',
      Tags: tagList(settings.tags),
      ...topics.actionsOf(settings, PLACE),
    };
    const origin = `${PLACE}.${rule.key} of queue ${logicalId}`;
    draft.add(`Alerts${logicalId}${rule.id}Alarm`, origin, ALARM, properties, { Condition: condition });
  }
}
