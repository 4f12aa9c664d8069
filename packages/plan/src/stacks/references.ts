// In normal form, a value refers to a resource only by `Ref` or by `Fn::GetAtt` with two texts.
import { isRecord } from '@stagekit/core/internal';

export interface Reference {
  logicalId: string;
  attribute?: string;
}

export function asReference(node: unknown): Reference | undefined {
  if (!isRecord(node)) return undefined;
  if (typeof node.Ref === 'string') return { logicalId: node.Ref };
  const [logicalId, attribute] = [node['Fn::GetAtt']].flat();
  return typeof logicalId === 'string' && typeof attribute === 'string' ? { logicalId, attribute } : undefined;
}

export const asExpression = ({ logicalId, attribute }: Reference): object =>
  attribute === undefined ? { Ref: logicalId } : { 'Fn::GetAtt': [logicalId, attribute] };

export function referencesOf(node: unknown): Reference[] {
  const reference = asReference(node);
  if (reference) return [reference];
  return typeof node === 'object' && node !== null ? Object.values(node).flatMap(referencesOf) : [];
}

/** A copy in which each reference is what `replace` gives for it. */
export function mapReferences<Node>(node: Node, replace: (reference: Reference) => unknown): Node {
  const reference = asReference(node);
  if (reference) return replace(reference) as Node;
  if (Array.isArray(node)) return node.map((item: unknown) => mapReferences(item, replace)) as Node;
  if (!isRecord(node)) return node;
  return Object.fromEntries(Object.entries(node).map(([key, item]) => [key, mapReferences(item, replace)])) as Node;
}
