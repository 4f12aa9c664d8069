import { isDeepStrictEqual } from 'node:util';
import {
  CloudWatch,
  paginateDescribeAlarms,
  type Dimension,
  type MetricAlarm,
  type PutMetricAlarmInput,
} from '@aws-sdk/client-cloudwatch';
import { createClient } from '@stagekit/core/internal/aws';
import { allOf, callsTo, changeIf, clients, type Driver, type Target } from './driver.js';

export type AlarmSpec = Omit<PutMetricAlarmInput, 'AlarmName'>;

const cloudWatch = clients((options) => createClient(CloudWatch, options));
const { call, ifThere } = callsTo('cloudwatch', 'ResourceNotFound');

/** With AWS's defaults, and without an order where it has no meaning. */
function comparable(alarm: AlarmSpec | MetricAlarm): Record<string, unknown> {
  const pair = ({ Name, Value }: Dimension): string => JSON.stringify([Name, Value]);
  return {
    alarmDescription: alarm.AlarmDescription ?? '',
    comparisonOperator: alarm.ComparisonOperator,
    threshold: alarm.Threshold,
    metricName: alarm.MetricName,
    namespace: alarm.Namespace,
    dimensions: (alarm.Dimensions ?? []).map(pair).sort(),
    period: alarm.Period,
    evaluationPeriods: alarm.EvaluationPeriods,
    actionsEnabled: alarm.ActionsEnabled ?? true,
    okActions: (alarm.OKActions ?? []).toSorted(),
    alarmActions: (alarm.AlarmActions ?? []).toSorted(),
    insufficientDataActions: (alarm.InsufficientDataActions ?? []).toSorted(),
    statistic: alarm.Statistic,
    extendedStatistic: alarm.ExtendedStatistic,
    unit: alarm.Unit,
    datapointsToAlarm: alarm.DatapointsToAlarm ?? alarm.EvaluationPeriods,
    treatMissingData: alarm.TreatMissingData ?? 'missing',
    evaluateLowSampleCountPercentile: alarm.EvaluateLowSampleCountPercentile === 'ignore',
  };
}

const put = (target: Target, spec: AlarmSpec): Promise<unknown> =>
  call('PutMetricAlarm', target.name, cloudWatch(target).putMetricAlarm({ ...spec, AlarmName: target.name }));

export const readAlarm = async (target: Pick<Target, 'aws' | 'name'>): Promise<MetricAlarm | undefined> =>
  (await call('DescribeAlarms', target.name, cloudWatch(target).describeAlarms({ AlarmNames: [target.name] })))
    .MetricAlarms?.[0];

export const alarm: Driver<AlarmSpec, MetricAlarm> = {
  kind: 'alarm',
  read: readAlarm,
  create: put,
  changes(target, spec, live) {
    const [wanted, found] = [comparable(spec), comparable(live)];
    const differing = Object.keys(wanted).filter((key) => !isDeepStrictEqual(wanted[key], found[key]));
    return changeIf(differing.length > 0, differing.join(', '), () => put(target, spec));
  },
  list: (site) =>
    call(
      'DescribeAlarms',
      'the alarms',
      allOf(paginateDescribeAlarms({ client: cloudWatch(site) }, {}), (page) =>
        page.MetricAlarms?.map((one) => one.AlarmName),
      ),
    ),
  delete: (target) =>
    ifThere('DeleteAlarms', target.name, cloudWatch(target).deleteAlarms({ AlarmNames: [target.name] })),
};
