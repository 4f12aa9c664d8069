import { partitionOf } from '@stagekit/core/internal/aws';

export const arnOf = (service: string, region: string, account: string, resource: string): string =>
  `arn:${partitionOf(region).name}:${service}:${service === 'iam' || service === 's3' ? '' : region}:${account}:${resource}`;
