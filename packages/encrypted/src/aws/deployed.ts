import { deployedStack, unlessNotDeployed } from '@stagekit/cloudformation/internal';
import { isRecord, valueAt, type Environment } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';

/** The environments of the deployed stack's functions, as its template has them. */
export async function stackEnvironments(options: AwsOptions, stackName: string): Promise<Environment[]> {
  const template = await unlessNotDeployed(deployedStack(stackName, options).template());
  return Object.values(template?.Resources ?? {})
    .map((resource) => valueAt(resource, 'Properties', 'Environment', 'Variables'))
    .filter(isRecord);
}

/** What a function has now, which after `deploy function` is not what the template says. */
export async function functionEnvironments(options: AwsOptions, name: string): Promise<Environment[]> {
  const { Lambda } = await import('@aws-sdk/client-lambda');
  const call = unlessMissing(
    createClient(Lambda, options).getFunctionConfiguration({ FunctionName: name }),
    'ResourceNotFoundException',
  );
  const found = await callAws('lambda:GetFunctionConfiguration', `the function "${name}"`, call);
  return [found?.Environment?.Variables ?? {}];
}
