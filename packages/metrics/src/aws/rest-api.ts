import { APIGatewayClient, GetRestApiCommand } from '@aws-sdk/client-api-gateway';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function restApiName(options: AwsOptions, restApiId: string): Promise<string | undefined> {
  const call = createClient(APIGatewayClient, options).send(new GetRestApiCommand({ restApiId }));
  return (await callAws('apigateway:GET', `REST API "${restApiId}"`, call)).name;
}
