// The role that each function really has. Other plugins give functions roles of their own, in the template alone.
import { isRecord, valueAt, type Template, type TemplateResource } from '@stagekit/core/internal';
import { matchesWildcard } from '@stagekit/core/internal/util/wildcard';
import type { Manifest } from '@stagekit/runtime/internal/formats';
import { manifestOf } from './environment.js';
import type { Statement } from './role.js';

type Resources = NonNullable<Template['Resources']>;

export interface TemplateFunction {
  /** Its logical id. */
  id: string;
  /** Present when it gets secrets or live values. */
  manifest: Manifest | undefined;
  /** Undefined for a role outside the template. */
  roleId: string | undefined;
}

const listAt = (root: unknown, ...path: string[]): unknown[] => [valueAt(root, ...path) ?? []].flat();

function roleIdOf(role: unknown, resources: Resources): string | undefined {
  const [written] = listAt(role, 'Fn::GetAtt');
  const id = typeof written === 'string' ? written.replace(/\.Arn$/, '') : '';
  return valueAt(resources, id, 'Type') === 'AWS::IAM::Role' ? id : undefined;
}

export function functionsIn(resources: Resources): TemplateFunction[] {
  return Object.entries(resources)
    .filter(([, resource]) => valueAt(resource, 'Type') === 'AWS::Lambda::Function')
    .map(([id, { Properties }]) => {
      const manifest = manifestOf(valueAt(Properties, 'Environment', 'Variables'));
      return { id, manifest, roleId: roleIdOf(Properties?.Role, resources) };
    });
}

/** Lambda's own policies are the usual ones, and none of them allows a secret to be read. */
const isLambdasOwn = (policyArn: unknown): boolean => /AWSLambda\w+ExecutionRole/.test(JSON.stringify(policyArn));

/** The role's inline statements and those attached in the template. Undefined if it also has some that cannot be seen. */
function statementsOf(roleId: string, resources: Resources): unknown[] | undefined {
  const role = resources[roleId]?.Properties;
  if (!listAt(role, 'ManagedPolicyArns').every(isLambdasOwn)) return undefined;
  const isAttached = (policy: unknown): boolean =>
    [...listAt(policy, 'Roles'), valueAt(policy, 'RoleName')].some((one) => valueAt(one, 'Ref') === roleId);
  const attached = Object.values(resources)
    .map((resource) => valueAt(resource, 'Properties'))
    .filter(isAttached);
  return [...listAt(role, 'Policies'), ...attached].flatMap((policy) =>
    valueAt(policy, 'PolicyDocument') === undefined ? [policy] : listAt(policy, 'PolicyDocument', 'Statement'),
  );
}

/** What only CloudFormation can resolve gets the benefit of the doubt. */
function mayAllow(statement: unknown, action: string, resource: unknown): boolean {
  if (valueAt(statement, 'Effect') === 'Deny') return false;
  const covers = (key: string, wanted: unknown): boolean =>
    valueAt(statement, key) === undefined ||
    listAt(statement, key).some((pattern) => {
      if (typeof pattern !== 'string' || typeof wanted !== 'string' || pattern.includes('#{')) return true;
      return matchesWildcard(pattern.toLowerCase(), wanted.toLowerCase());
    });
  return covers('Action', action) && covers('Resource', resource);
}

/** Those of the needed statements that the role surely lacks. */
export function missingStatements(roleId: string, resources: Resources, needed: Statement[]): Statement[] {
  const statements = statementsOf(roleId, resources);
  if (!statements) return [];
  const isAllowed = (action: string, resource: unknown): boolean =>
    statements.some((statement) => mayAllow(statement, action, resource));
  return needed.filter(
    ({ Action, Resource }) => !Action.every((action) => Resource.every((resource) => isAllowed(action, resource))),
  );
}

const POLICY_NAME = 'stagekit-secrets';

/** Adds the statements that the role does not have word for word, as a policy of their own. */
export function grantTo(role: TemplateResource, statements: Statement[]): void {
  const policies = listAt(role.Properties, 'Policies');
  const present = new Set(
    policies.flatMap((policy) => listAt(policy, 'PolicyDocument', 'Statement')).map((one) => JSON.stringify(one)),
  );
  const added = statements.filter((statement) => !present.has(JSON.stringify(statement)));
  if (added.length === 0) return;
  const isOurs = (policy: unknown): boolean => isRecord(policy) && policy.PolicyName === POLICY_NAME;
  const earlier = listAt(policies.find(isOurs), 'PolicyDocument', 'Statement');
  const policy = {
    PolicyName: POLICY_NAME,
    PolicyDocument: { Version: '2012-10-17', Statement: [...earlier, ...added] },
  };
  role.Properties = { ...role.Properties, Policies: [...policies.filter((one) => !isOurs(one)), policy] };
}
