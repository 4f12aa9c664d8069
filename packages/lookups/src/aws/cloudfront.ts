import { CloudFrontClient, GetDistributionCommand } from '@aws-sdk/client-cloudfront';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function distribution(Id: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(CloudFrontClient, options).send(new GetDistributionCommand({ Id }))).Distribution;
}
