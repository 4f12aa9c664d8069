// Permissions are compared one action on one resource at a time, so that moving them between statements is no change.
import { fullDiff } from '@aws-cdk/cloudformation-diff';
import { groupBy } from '@stagekit/core/internal/util/lists';
import type { Resources } from '../stacks/types.js';
import type { Permission } from '../types.js';
import type { Comparison } from './compare.js';

type Grant = Omit<Permission, 'change' | 'actions'> & { action: string };

const MAY_HOLD_A_POLICY = /^AWS::(IAM::|Lambda::Permission$)|Polic(y|ies)|PolicyDocument/;

function names({ values, not }: { values: string[]; not: boolean }): string[] {
  if (not) return [`all but ${values.join(', ')}`];
  return values.length > 0 ? values : ['*'];
}

/** The library knows which properties of which types hold policies, and whom they are for. */
function grantsIn(resources: Resources, logicalIds: readonly string[]): Map<string, Grant> {
  const holders = logicalIds.flatMap((logicalId) => {
    const resource = resources.get(logicalId);
    const isHolder =
      resource && [resource.Type, ...Object.keys(resource.Properties)].some((name) => MAY_HOLD_A_POLICY.test(name));
    return isHolder ? [[logicalId, resource] as const] : [];
  });
  const { statements, managedPolicies } = fullDiff({}, { Resources: Object.fromEntries(holders) }).iamChanges;
  const grants: Grant[] = managedPolicies.additions.map(({ identityArn, managedPolicyArn }) => ({
    principal: identityArn,
    effect: 'Attach',
    resource: managedPolicyArn,
    action: '',
  }));
  for (const statement of statements.additions) {
    const effect = statement.render().effect === 'Deny' ? 'Deny' : 'Allow';
    const condition = statement.condition === undefined ? undefined : JSON.stringify(statement.condition);
    for (const principal of names(statement.principals)) {
      for (const resource of names(statement.resources)) {
        for (const action of names(statement.actions)) grants.push({ principal, effect, resource, condition, action });
      }
    }
  }
  return new Map(grants.map((grant) => [JSON.stringify(grant), grant]));
}

function onlyIn(one: Map<string, Grant>, other: Map<string, Grant>, change: Permission['change']): Permission[] {
  const grants = [...one].filter(([key]) => !other.has(key)).map(([, grant]) => grant);
  const opposite = change === 'gained' ? 'lost' : 'gained';
  return [...groupBy(grants, ({ action, ...rest }) => JSON.stringify(rest))].map(([key, group]) => {
    const shared = JSON.parse(key) as Omit<Grant, 'action'>;
    return {
      change: shared.effect === 'Deny' ? opposite : change,
      ...shared,
      principal: shared.principal.replace(/^(AWS|Service):/, '').replace(/^\$\{(.*)\}$/, '$1'),
      actions: group.map(({ action }) => action).filter(Boolean),
    };
  });
}

export function permissionChanges({ before, after, changes }: Comparison): Permission[] {
  const changed = changes.map(({ logicalId }) => logicalId);
  const old = grantsIn(before, changed);
  const next = grantsIn(after, changed);
  return [...onlyIn(next, old, 'gained'), ...onlyIn(old, next, 'lost')];
}
