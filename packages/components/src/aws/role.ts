import { isDeepStrictEqual } from 'node:util';
import {
  IAM,
  paginateListAttachedRolePolicies,
  paginateListRolePolicies,
  paginateListRoles,
} from '@aws-sdk/client-iam';
import { isRecord } from '@stagekit/core/internal';
import { createClient, policyText } from '@stagekit/core/internal/aws';
import { allOf, callsTo, changeIf, clients, type Change, type Driver, type Target } from './driver.js';

export interface RoleSpec {
  trust: object;
  managedPolicies: string[];
  inlinePolicy?: object;
}

interface LiveRole extends RoleSpec {
  arn?: string;
  inlineNames: string[];
}

const POLICY_NAME = 'component';

const iam = clients((options) => createClient(IAM, options));
const { call, ifThere } = callsTo('iam', 'NoSuchEntityException');

/** IAM may give a list of one as that one, and a list in another order. */
function canonical(value: unknown): unknown {
  if (isRecord(value))
    return Object.fromEntries(
      Object.keys(value)
        .sort()
        .map((key) => [key, canonical(value[key])]),
    );
  if (!Array.isArray(value)) return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
  return value.length === 1 ? canonical(value[0]) : value.map((item) => JSON.stringify(canonical(item))).sort();
}

const differ = (one: unknown, other: unknown): boolean => !isDeepStrictEqual(canonical(one), canonical(other));

/** IAM sends documents URL-encoded. */
const parseDocument = (text = '{}'): object =>
  JSON.parse(text.trimStart().startsWith('{') ? text : decodeURIComponent(text)) as object;

async function read(target: Target): Promise<LiveRole | undefined> {
  const [client, RoleName] = [iam(target), target.name];
  const found = await ifThere('GetRole', RoleName, client.getRole({ RoleName }));
  if (!found) return undefined;
  const [managedPolicies = [], inlineNames = [], inline] = await Promise.all([
    ifThere(
      'ListAttachedRolePolicies',
      RoleName,
      allOf(paginateListAttachedRolePolicies({ client }, { RoleName }), (page) =>
        page.AttachedPolicies?.map((one) => one.PolicyArn),
      ),
    ),
    ifThere(
      'ListRolePolicies',
      RoleName,
      allOf(paginateListRolePolicies({ client }, { RoleName }), (page) => page.PolicyNames),
    ),
    ifThere('GetRolePolicy', RoleName, client.getRolePolicy({ RoleName, PolicyName: POLICY_NAME })),
  ]);
  const trust = parseDocument(found.Role?.AssumeRolePolicyDocument);
  return {
    arn: found.Role?.Arn,
    trust,
    managedPolicies,
    inlineNames,
    inlinePolicy: inline && parseDocument(inline.PolicyDocument),
  };
}

/** Grants come before withdrawals, so that a permission that moves is never missing. */
function changes(target: Target, { trust, managedPolicies, inlinePolicy }: RoleSpec, live: LiveRole): Change[] {
  const [client, RoleName] = [iam(target), target.name];
  return [
    ...changeIf(differ(trust, live.trust), 'service', () =>
      call(
        'UpdateAssumeRolePolicy',
        RoleName,
        client.updateAssumeRolePolicy({ RoleName, PolicyDocument: policyText(trust) }),
      ),
    ),
    ...changeIf(inlinePolicy !== undefined && differ(inlinePolicy, live.inlinePolicy), 'statements', () =>
      call(
        'PutRolePolicy',
        RoleName,
        client.putRolePolicy({ RoleName, PolicyName: POLICY_NAME, PolicyDocument: policyText(inlinePolicy) }),
      ),
    ),
    ...managedPolicies.flatMap((PolicyArn) =>
      changeIf(!live.managedPolicies.includes(PolicyArn), `attach ${PolicyArn}`, () =>
        call('AttachRolePolicy', RoleName, client.attachRolePolicy({ RoleName, PolicyArn })),
      ),
    ),
    ...live.managedPolicies.flatMap((PolicyArn) =>
      changeIf(!managedPolicies.includes(PolicyArn), `detach ${PolicyArn}`, () =>
        ifThere('DetachRolePolicy', RoleName, client.detachRolePolicy({ RoleName, PolicyArn })),
      ),
    ),
    ...live.inlineNames.flatMap((PolicyName) =>
      changeIf(!inlinePolicy || PolicyName !== POLICY_NAME, `delete the policy ${PolicyName}`, () =>
        ifThere('DeleteRolePolicy', RoleName, client.deleteRolePolicy({ RoleName, PolicyName })),
      ),
    ),
  ];
}

export const role: Driver<RoleSpec, LiveRole> = {
  kind: 'role',
  read,
  create: (target, { trust }) =>
    call(
      'CreateRole',
      target.name,
      iam(target).createRole({ RoleName: target.name, AssumeRolePolicyDocument: policyText(trust) }),
    ),
  changes,
  list: (site) =>
    call(
      'ListRoles',
      'the roles',
      allOf(paginateListRoles({ client: iam(site) }, {}), (page) => page.Roles?.map((one) => one.RoleName)),
    ),
  async delete(target) {
    const live = await read(target);
    if (!live) return;
    for (const { apply } of changes(target, { trust: live.trust, managedPolicies: [] }, live)) await apply();
    await ifThere('DeleteRole', target.name, iam(target).deleteRole({ RoleName: target.name }));
  },
};
