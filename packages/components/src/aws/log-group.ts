import { CloudWatchLogs, paginateDescribeLogGroups } from '@aws-sdk/client-cloudwatch-logs';
import { createClient } from '@stagekit/core/internal/aws';
import { allOf, callsTo, clients, type Driver, type AccountRegion } from './driver.js';

export const LAMBDA_LOGS = '/aws/lambda/';

const logs = clients((options) => createClient(CloudWatchLogs, options));
const { call, ifThere } = callsTo('logs', 'ResourceNotFoundException');

const namesFrom = (site: AccountRegion, logGroupNamePrefix: string): Promise<string[]> =>
  call(
    'DescribeLogGroups',
    logGroupNamePrefix,
    allOf(paginateDescribeLogGroups({ client: logs(site) }, { logGroupNamePrefix }), (page) =>
      page.logGroups?.map((one) => one.logGroupName),
    ),
  );

export const logGroup: Driver<undefined, string> = {
  kind: 'log group',
  // Lambda makes one by itself, so an earlier function of that name may have left its logs.
  ifForeign: 'leave',
  read: async (target) => (await namesFrom(target, target.name)).find((name) => name === target.name),
  create: (target) => call('CreateLogGroup', target.name, logs(target).createLogGroup({ logGroupName: target.name })),
  changes: () => [],
  list: (site) => namesFrom(site, LAMBDA_LOGS),
  delete: (target) =>
    ifThere('DeleteLogGroup', target.name, logs(target).deleteLogGroup({ logGroupName: target.name })),
};
