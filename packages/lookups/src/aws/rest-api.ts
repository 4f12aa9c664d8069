import { APIGatewayClient, paginateGetResources } from '@aws-sdk/client-api-gateway';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function rootResource(restApiId: string, options: AwsOptions): Promise<unknown> {
  const pages = paginateGetResources({ client: createClient(APIGatewayClient, options), pageSize: 500 }, { restApiId });
  for await (const { items = [] } of pages) {
    const root = items.find(({ path }) => path === '/');
    if (root) return root;
  }
  return undefined;
}
