// The template of `externalStack`, in which the service's resources become parameters.
import { valueAt, type Template } from '@stagekit/core/internal';
import type { Draft } from './draft.js';
import { referencesIn } from './intrinsics.js';
import type { ServiceFacts } from './service.js';
import type { Config } from './settings.js';

const PLACE = 'custom.alerts.externalStack';
export const MOST_RESOURCES = 500;
const LIMITS = { Resources: MOST_RESOURCES, Parameters: 200 };

export interface ExternalStack {
  template: Template;
  /** The parameters that take the physical id of the service's resource of the same name. */
  imports: string[];
}

export const externalSettings = ({
  externalStack,
}: Config): Partial<Exclude<Config['externalStack'], boolean | undefined>> =>
  typeof externalStack === 'object' ? externalStack : {};

// An empty suffix would name the service's own stack.
export const externalStackName = (stackName: string, config: Config): string =>
  stackName + (externalSettings(config).nameSuffix || '-alerts');

export function externalStack(draft: Draft, config: Config, facts: ServiceFacts): ExternalStack | undefined {
  if (draft.resources.size === 0) return undefined;
  const own = (externalSettings(config).resources ?? {}) as Template;
  // Log groups and conditions are in the service's stack, which is complete by then.
  const drafted = Object.entries(draft.toResources()).map(
    ([id, { DependsOn, Condition, ...rest }]) => [id, rest] as const,
  );
  const Resources = { ...own.Resources, ...Object.fromEntries(drafted) };
  const Parameters = { ...own.Parameters };
  const functionNames = new Map(facts.functions.map(({ logicalId, name }) => [logicalId, name]));
  const imports: string[] = [];
  for (const { logicalId, attribute } of referencesIn(Resources)) {
    if (valueAt(Resources, logicalId) || (!attribute && valueAt(Parameters, logicalId))) continue;
    const name = functionNames.get(logicalId);
    if (!attribute && typeof name === 'string') {
      Parameters[logicalId] = { Type: 'String', Default: name };
    } else if (!attribute && facts.hasResource(logicalId)) {
      Parameters[logicalId] = { Type: 'String' };
      imports.push(logicalId);
    } else if (!own.Transform) {
      const reference = attribute ? `${logicalId}.${attribute}` : logicalId;
      draft.faults.add(`${PLACE} cannot see ${reference}. Use a Ref to a resource of the service, or Fn::ImportValue.`);
    }
  }
  const template = {
    AWSTemplateFormatVersion: '2010-09-09',
    Description: 'External AWS CloudFormation template for alerts',
    ...own,
    Parameters,
    Resources,
  };
  for (const [section, most] of Object.entries(LIMITS)) {
    const size = Object.keys(valueAt(template, section) ?? {}).length;
    if (size > most)
      draft.faults.add(`${PLACE} would have ${size} ${section}, and a stack takes ${most}. Define fewer alarms.`);
  }
  return { template, imports };
}
