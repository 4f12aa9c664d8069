import { DescribeTableCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function table(TableName: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(DynamoDBClient, options).send(new DescribeTableCommand({ TableName }))).Table;
}
