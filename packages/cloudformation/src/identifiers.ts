// Cloud Control knows some resources by several parts, of which the physical id is only one.
import { valueAt } from '@stagekit/core/internal';
import { textOf, type Scope } from './scope.js';
import type { StackResource } from './types.js';

/**
 * The part that the physical id is, and the property that gives the other. By AWS's resource schemas, these are the
 * types of that kind that have a further attribute. The physical id of any other is its whole identifier.
 */
export const IDENTIFIER_PARTS: Record<string, { physical: string; property: string; otherwise?: string }> = {
  'AWS::AppConfig::ConfigurationProfile': { physical: 'ConfigurationProfileId', property: 'ApplicationId' },
  'AWS::Cognito::UserPoolClient': { physical: 'ClientId', property: 'UserPoolId' },
  'AWS::Cognito::UserPoolDomain': { physical: 'Domain', property: 'UserPoolId' },
  'AWS::ECS::Service': { physical: 'ServiceArn', property: 'Cluster', otherwise: 'default' },
};

export function withIdentifier(resource: StackResource, declaration: unknown, scope: Scope): StackResource {
  const parts = valueAt(IDENTIFIER_PARTS, resource.type) as (typeof IDENTIFIER_PARTS)[string] | undefined;
  const written = parts && (valueAt(declaration, 'Properties', parts.property) ?? parts.otherwise);
  if (!parts || written === undefined) return resource;
  const other = textOf(scope.evaluate(written), parts.property);
  return {
    ...resource,
    identifier: JSON.stringify({ [parts.property]: other, [parts.physical]: resource.physicalId }),
  };
}
