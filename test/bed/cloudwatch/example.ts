// examples/metrics as if it had been deployed and used for a day.
import { CloudWatch } from '@aws-sdk/client-cloudwatch';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { load } from 'js-yaml';
import type { AwsAccount } from '../proxy';
import { createService } from '../service';
import { loadSampleTraffic } from './sample-traffic';

/** A stack of this name, without the cost of a deploy. */
export const createStack = (
  account: AwsAccount,
  StackName = 'shop-dev',
  region?: string,
  Resources: object = { Notices: { Type: 'AWS::SNS::Topic' } },
) =>
  account.client(CloudFormation, region).createStack({
    StackName,
    TemplateBody: JSON.stringify({ Resources }),
  });

interface Example {
  resources: { Resources: object };
  provider: { memorySize: number; logs: { restApi: { format: string } } };
  functions: Record<string, { memorySize?: number; events?: { http?: string }[] }>;
}

/** Samples of a metric without traffic of its own, as [minutes ago, value]. */
export const putSamples = (
  account: AwsAccount,
  [Namespace, MetricName]: [string, string],
  dimensions: Record<string, string>,
  samples: number[][],
) =>
  account.client(CloudWatch).putMetricData({
    Namespace,
    MetricData: samples.map(([minutesAgo, Value]) => ({
      MetricName,
      Dimensions: Object.entries(dimensions).map(([Name, Value]) => ({ Name, Value })),
      Timestamp: new Date(Date.now() - minutesAgo * 60_000),
      Value,
    })),
  });

/** The queue backs up in the sample day's bad hour, six hours ago, and some of its messages are given up. */
async function loadQueues(account: AwsAccount): Promise<void> {
  const put = (name: string, QueueName: string, valueOf: (hoursAgo: number) => number) =>
    putSamples(
      account,
      ['AWS/SQS', name],
      { QueueName },
      Array.from({ length: 24 }, (_, hoursAgo) => [hoursAgo * 60, valueOf(hoursAgo)]),
    );
  const backlog = (hoursAgo: number) => ({ 6: 180, 5: 120, 4: 35 })[hoursAgo] ?? 1 + (hoursAgo % 3);
  await put('ApproximateNumberOfMessagesVisible', 'shop-dev-invoices', backlog);
  await put('ApproximateAgeOfOldestMessage', 'shop-dev-invoices', (hoursAgo) => backlog(hoursAgo) * 12);
  await put('ApproximateNumberOfMessagesVisible', 'shop-dev-failed', (hoursAgo) => (hoursAgo <= 6 ? 7 : 0));
}

export async function busyExample(invocations?: number) {
  const service = await createService({ aws: true, example: 'metrics' });
  const { provider, functions, resources } = load(
    service.read('serverless.yml').replaceAll('${sls:stage}', 'dev'),
  ) as Example;
  await createStack(service.aws, undefined, undefined, resources.Resources);
  await loadQueues(service.aws);
  const traffic = await loadSampleTraffic(service.aws, {
    invocations,
    api: {
      name: 'dev-shop',
      stage: 'dev',
      accessLogGroup: '/aws/api-gateway/shop-dev',
      accessLogFormat: provider.logs.restApi.format,
    },
    functions: Object.entries(functions).map(([key, { memorySize = provider.memorySize, events }]) => ({
      name: `shop-dev-${key}`,
      memorySize,
      routes: events?.flatMap(({ http }) => http ?? []),
    })),
  });
  return { service, traffic };
}
