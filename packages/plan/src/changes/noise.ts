// Takes out of a stack what differs between any two packages.
import { valueAt } from '@stagekit/core/internal';
import { isBookkeepingOutput, layerDigestOutput, steadyIdOf } from '@stagekit/core/internal/host/generated';
import { asExpression, mapReferences } from '../stacks/references.js';
import { LAYER, ownIdOf, type FlatStack, type Resource } from '../stacks/types.js';

export function withoutNoise(stack: FlatStack): FlatStack {
  const steadyIds = new Map<string, string>();
  for (const [logicalId, { Type }] of stack.resources) {
    const steadyId = steadyIdOf(logicalId, Type);
    if (steadyId !== undefined) steadyIds.set(logicalId, steadyId);
  }
  const steady = <Node>(node: Node): Node =>
    mapReferences(node, ({ logicalId, attribute }) =>
      asExpression({ logicalId: steadyIds.get(logicalId) ?? logicalId, attribute }),
    );

  const resources = new Map<string, Resource>();
  for (const [logicalId, resource] of stack.resources) {
    if (steadyIds.has(logicalId)) continue;
    const Properties = steady(resource.Properties);
    if (resource.Type === LAYER) {
      // Its key says nothing of its files.
      Properties.Content = [Properties.Content, valueAt(stack.outputs, layerDigestOutput(ownIdOf(logicalId)), 'Value')];
    }
    resources.set(logicalId, { ...resource, Properties });
  }
  const outputs = Object.entries(stack.outputs).filter(([name]) => !isBookkeepingOutput(name));
  return { ...stack, resources, outputs: steady(Object.fromEntries(outputs)) };
}
