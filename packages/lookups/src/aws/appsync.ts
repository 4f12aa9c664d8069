import { AppSyncClient, GetGraphqlApiCommand } from '@aws-sdk/client-appsync';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function api(arn: string, options: AwsOptions): Promise<unknown> {
  const apiId = arn.slice(arn.lastIndexOf('/') + 1);
  return (await createClient(AppSyncClient, options).send(new GetGraphqlApiCommand({ apiId }))).graphqlApi;
}
