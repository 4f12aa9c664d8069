import {
  CloudWatchClient,
  paginateDescribeAlarms,
  type AlarmType,
  type CompositeAlarm,
  type LogAlarm,
  type MetricAlarm,
} from '@aws-sdk/client-cloudwatch';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';

const NAMES_PER_CALL = 100;

/** By CloudFormation's type. */
export const ALARM_TYPES = new Map<string, AlarmType>([
  ['AWS::CloudWatch::Alarm', 'MetricAlarm'],
  ['AWS::CloudWatch::CompositeAlarm', 'CompositeAlarm'],
  ['AWS::CloudWatch::LogAlarm', 'LogAlarm'],
]);

export interface NamedAlarm {
  name: string;
  type: AlarmType;
}

type Alarm = MetricAlarm | CompositeAlarm | LogAlarm;

export async function describeAlarms(options: AwsOptions, wanted: NamedAlarm[]): Promise<Alarm[]> {
  const client = createClient(CloudWatchClient, options);
  const describe = async (some: NamedAlarm[]): Promise<Alarm[]> => {
    const alarms = [];
    const pages = paginateDescribeAlarms(
      { client, pageSize: NAMES_PER_CALL },
      { AlarmNames: some.map(({ name }) => name), AlarmTypes: [...new Set(some.map(({ type }) => type))] },
    );
    for await (const { MetricAlarms = [], CompositeAlarms = [], LogAlarms = [] } of pages) {
      alarms.push(...MetricAlarms, ...CompositeAlarms, ...LogAlarms);
    }
    return alarms;
  };
  const calls = [];
  for (let at = 0; at < wanted.length; at += NAMES_PER_CALL)
    calls.push(describe(wanted.slice(at, at + NAMES_PER_CALL)));
  return (await callAws('cloudwatch:DescribeAlarms', `the alarms in ${options.region}`, Promise.all(calls))).flat();
}
