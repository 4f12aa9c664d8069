import { GetFunctionUrlConfigCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

/** The id is the function's name or ARN, with or without an alias. */
export function functionUrl(id: string, options: AwsOptions): Promise<unknown> {
  const [FunctionName, Qualifier] = id.replace(/^arn:.*?:function:/, '').split(':');
  return createClient(LambdaClient, options).send(new GetFunctionUrlConfigCommand({ FunctionName, Qualifier }));
}
