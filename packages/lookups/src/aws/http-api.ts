import { ApiGatewayV2Client, GetApiCommand } from '@aws-sdk/client-apigatewayv2';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export function api(ApiId: string, options: AwsOptions): Promise<unknown> {
  return createClient(ApiGatewayV2Client, options).send(new GetApiCommand({ ApiId }));
}
