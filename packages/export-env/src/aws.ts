import { GetFunctionConfigurationCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';
import type { Variables } from './run.js';

export async function functionVariables(options: AwsOptions, FunctionName: string): Promise<Variables | undefined> {
  const call = createClient(LambdaClient, options).send(new GetFunctionConfigurationCommand({ FunctionName }));
  const configuration = await callAws(
    'lambda:GetFunctionConfiguration',
    `function "${FunctionName}"`,
    unlessMissing(call, 'ResourceNotFoundException'),
  );
  if (!configuration) return undefined;
  // Lambda answers 200 without the variables when the caller may not decrypt them.
  const { Error: refusal, Variables: variables = {} } = configuration.Environment ?? {};
  if (!refusal) return variables;
  throw new StagekitError(
    'AWS_ACCESS_DENIED',
    `Lambda cannot show the environment of function "${FunctionName}". Allow kms:Decrypt on its key. ` +
      `(${refusal.ErrorCode ?? 'no reason given'})`,
  );
}
