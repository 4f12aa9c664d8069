import { deployedStack } from '@stagekit/cloudformation/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';

/** Table names by logical id. That of a table in a nested stack is `Stack.Table`. */
export async function tablesOf(stackName: string, aws: AwsOptions): Promise<Map<string, string>> {
  const resources = [...(await deployedStack(stackName, aws).resources()).values()];
  const entries = resources.map(async ({ logicalId, type, physicalId }): Promise<[string, string][]> => {
    if (/^AWS::DynamoDB::(Global)?Table$/.test(type)) return [[logicalId, physicalId]];
    if (type !== 'AWS::CloudFormation::Stack') return [];
    return [...(await tablesOf(physicalId, aws))].map(([id, name]) => [`${logicalId}.${id}`, name]);
  });
  return new Map((await Promise.all(entries)).flat());
}
