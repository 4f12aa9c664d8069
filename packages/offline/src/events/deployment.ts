import type { Serverless } from '@stagekit/core/internal';

/** Where the service would be deployed. */
export interface Deployment {
  service: string;
  stage: string;
  region: string;
}

export const ACCOUNT_ID = '123456789012';
export const API_ID = 'offline';

export function deploymentOf(serverless: Serverless): Deployment {
  const provider = serverless.getProvider('aws');
  return { service: serverless.service.service, stage: provider.getStage(), region: provider.getRegion() };
}

function partitionOf(region: string): string {
  if (region.startsWith('cn-')) return 'aws-cn';
  return region.startsWith('us-gov-') ? 'aws-us-gov' : 'aws';
}

export const arnOf = ({ region }: Deployment, service: string, resource: string): string =>
  `arn:${partitionOf(region)}:${service}:${region}:${ACCOUNT_ID}:${resource}`;
