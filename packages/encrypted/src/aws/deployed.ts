import type { FunctionConfiguration } from '@aws-sdk/client-lambda';
import { deployedStack, unlessNotDeployed } from '@stagekit/cloudformation/internal';
import { isRecord, valueAt, type Environment } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';
import { chunked } from '@stagekit/core/internal/util/lists';

// serverless-plugin-split-stacks makes a stack for each function, and CloudFormation throttles its reads early.
const STACKS_AT_ONCE = 5;

export interface StackSearch {
  options: AwsOptions;
  /** The logical ids of the service's functions. Nested stacks are read only while some are not found. */
  functionIds: readonly string[];
  /** Told of a nested stack that cannot be read. What the other stacks hold still counts. */
  onUnreadable: (error: unknown) => void;
}

/** The environments of the deployed stack's functions, as its templates have them. */
export async function stackEnvironments(stackName: string, search: StackSearch): Promise<Environment[]> {
  const stack = deployedStack(stackName, search.options);
  const resources = (await unlessNotDeployed(stack.template()))?.Resources ?? {};
  const environments = Object.values(resources)
    .map((resource) => valueAt(resource, 'Properties', 'Environment', 'Variables'))
    .filter(isRecord);
  const functionIds = search.functionIds.filter((id) => !Object.hasOwn(resources, id));
  const nestedIds = Object.keys(resources).filter(
    (id) => valueAt(resources, id, 'Type') === 'AWS::CloudFormation::Stack',
  );
  if (functionIds.length === 0) return environments;

  const inNested = async (id: string): Promise<Environment[]> => {
    try {
      const nested = (await stack.resources()).get(id);
      return nested ? await stackEnvironments(nested.physicalId, { ...search, functionIds }) : [];
    } catch (error) {
      search.onUnreadable(error);
      return [];
    }
  };
  for (const ids of chunked(nestedIds, STACKS_AT_ONCE)) {
    environments.push(...(await Promise.all(ids.map(inNested))).flat());
  }
  return environments;
}

/** Undefined for a function or a version that does not exist. */
export async function functionConfiguration(
  options: AwsOptions,
  name: string,
  version?: string,
): Promise<FunctionConfiguration | undefined> {
  const { Lambda } = await import('@aws-sdk/client-lambda');
  const call = unlessMissing(
    createClient(Lambda, options).getFunctionConfiguration({ FunctionName: name, Qualifier: version }),
    'ResourceNotFoundException',
  );
  return callAws('lambda:GetFunctionConfiguration', `the function "${name}"`, call);
}

/** What a function has now, which after `deploy function` is not what the template says. */
export async function functionEnvironments(options: AwsOptions, name: string): Promise<Environment[]> {
  return [(await functionConfiguration(options, name))?.Environment?.Variables ?? {}];
}
