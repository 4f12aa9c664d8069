import { LOCAL_ACCOUNT_ID, type Serverless } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws/partition';

/** Where the service would be deployed. */
export interface Deployment {
  service: string;
  stage: string;
  region: string;
  stackName: string;
}

export const ACCOUNT_ID = LOCAL_ACCOUNT_ID;
export const API_ID = 'offline';

export function deploymentOf(serverless: Serverless): Deployment {
  const provider = serverless.getProvider('aws');
  return {
    service: serverless.service.service,
    stage: provider.getStage(),
    region: provider.getRegion(),
    stackName: provider.naming.getStackName(),
  };
}

export const arnOf = ({ region }: Deployment, service: string, resource: string): string =>
  `arn:${partitionOf(region).name}:${service}:${region}:${ACCOUNT_ID}:${resource}`;
