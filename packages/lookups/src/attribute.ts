import { derivedAttributeNames, type ServiceLookups, type StackResource } from '@stagekit/cloudformation/internal';
import { didYouMean, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { awsFailure, callAws, type AwsOptions } from '@stagekit/core/internal/aws';
import { describerOf } from './describers.js';

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value);

function attributeAt(description: unknown, path: string): string | string[] | undefined {
  const value = valueAt(description, ...path.split('.'));
  if (Array.isArray(value)) return value.every(isScalar) ? value.map(String) : undefined;
  return isScalar(value) ? String(value) : undefined;
}

function noAttribute({ logicalId, type }: StackResource, name: string, reason: string): StagekitError {
  const known = [...derivedAttributeNames(type), ...Object.keys(describerOf(type)?.paths ?? {})];
  return new StagekitError(
    'UNRESOLVABLE_VALUE',
    `Attribute "${name}" of "${logicalId}" (${type}) cannot be read.${known.includes(name) ? '' : didYouMean(name, known)} ` +
      `${reason} Give it in getAttMap, or make it a stack output and read that with \${cf:…}.`,
  );
}

/** Reads an attribute with its service's describe call, or else from Cloud Control. Each resource is described once. */
export function attributeReader(options: () => Promise<AwsOptions>): ServiceLookups['attribute'] {
  const descriptions = new Map<string, Promise<unknown>>();
  const once = (key: string[], describe: () => Promise<unknown>): Promise<unknown> => {
    const description = descriptions.get(key.join(' ')) ?? describe();
    descriptions.set(key.join(' '), description);
    return description;
  };

  async function fromCloudControl(resource: StackResource, name: string): Promise<unknown> {
    const { logicalId, type, physicalId, identifier = physicalId } = resource;
    if (/^(Custom::|AWS::CloudFormation::CustomResource$)/.test(type)) {
      throw noAttribute(resource, name, 'Only CloudFormation knows what a custom resource answered.');
    }
    try {
      return await once(['Cloud Control', type, identifier], async () =>
        (await import('./aws/cloud-control.js')).properties(type, identifier, await options()),
      );
    } catch (error) {
      const failure = awsFailure(error, 'cloudformation:GetResource', `resource "${logicalId}"`);
      throw noAttribute(resource, name, `Cloud Control was asked: ${messageOf(failure)}`);
    }
  }

  return async (resource, name) => {
    const { logicalId, type, physicalId } = resource;
    const describer = describerOf(type);
    const path = valueAt(describer?.paths, name) as string | undefined;
    const description =
      describer && path
        ? once([type, physicalId], async () =>
            callAws(describer.action, `resource "${logicalId}"`, describer.describe(physicalId, await options())),
          )
        : fromCloudControl(resource, name);
    const value = attributeAt(await description, path ?? name);
    if (value === undefined) throw noAttribute(resource, name, 'The deployed resource has no such value.');
    return value;
  };
}
