import { asReference } from '../stacks/references.js';
import type { Resources } from '../stacks/types.js';

const textOr = (value: unknown, fallback: string): string => (typeof value === 'string' ? value : fallback);

/** The path of a REST resource, from the chain of its parents. */
function pathOf(reference: unknown, resources: Resources): string {
  const parts: string[] = [];
  const seen = new Set<unknown>();
  let resource = resources.get(asReference(reference)?.logicalId ?? '');
  while (resource?.Type === 'AWS::ApiGateway::Resource' && !seen.has(resource)) {
    seen.add(resource);
    parts.unshift(textOr(resource.Properties.PathPart, '…'));
    resource = resources.get(asReference(resource.Properties.ParentId)?.logicalId ?? '');
  }
  return `/${parts.join('/')}`;
}

/** As in "GET /orders", for a resource that is a route of a REST, HTTP or WebSocket API. */
export function routeOf(logicalId: string, resources: Resources): string | undefined {
  const { Type, Properties = {} } = resources.get(logicalId) ?? {};
  if (Type === 'AWS::ApiGatewayV2::Route') return textOr(Properties.RouteKey, logicalId);
  if (Type !== 'AWS::ApiGateway::Method') return undefined;
  return `${textOr(Properties.HttpMethod, '…')} ${pathOf(Properties.ResourceId, resources)}`;
}
