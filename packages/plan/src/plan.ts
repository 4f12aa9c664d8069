// Puts a plan together from the package, the stacks and the validator's answers.
import type { Serverless } from '@stagekit/core/internal';
import type { PackagedService } from '@stagekit/core/internal/host/packaged-service';
import type { Account } from './aws/account.js';
import { markCode } from './changes/code.js';
import { compare, type Comparison } from './changes/compare.js';
import { functionChange } from './changes/functions.js';
import { permissionChanges } from './changes/permissions.js';
import { routeOf } from './changes/routes.js';
import { faultsOf, requestFor } from './check/diagnostics.js';
import { findingsOf, type Tracing } from './check/findings.js';
import { functionFaults } from './check/functions.js';
import { locator } from '@stagekit/core/internal/host/locate';
import { originFinder } from './check/origins.js';
import { templateFaults, unreadFaults } from './check/templates.js';
import { statusFaults, updateFaults } from './check/updates.js';
import type { Validator } from './check/validator.js';
import type { Zip } from './check/zips.js';
import { concealedCondition, concealer, secretsOf } from './conceal.js';
import { withoutEarlierPermissions, withoutSecretRoutes } from './earlier-values.js';
import { readStacks, stackOf, type Shipment, type Stacks } from './stacks/read.js';
import { emptyStack, FUNCTION, ownIdOf } from './stacks/types.js';
import type { Change, Fault, Permission, Plan } from './types.js';
import { SECRET, writtenSecrets } from './written-secrets.js';

export interface Package extends Shipment {
  service: PackagedService['service'];
  zips: ReadonlyMap<string, Zip>;
}

export interface PlanInput {
  serverless: Serverless;
  packaged: Package;
  validator: Validator;
  /** Absent under `--check-only`. */
  account?: Account;
  ignore: readonly string[];
}

interface Hiding {
  conceal: (text: string) => string;
  /** Whether a text holds a value that may be a secret by the way it is written, and whose earlier value is unknown. */
  holdsSecret: (text: string) => boolean;
}

/** The root template is validated while the stacks are read, and the nested ones once they are known. */
async function readAndValidate({ serverless, packaged, validator, account }: PlanInput): Promise<[Stacks, Fault[]]> {
  const { stackName, region } = stackOf(serverless);
  const validate = async (prefix: string, template: Shipment['template']): Promise<Fault[]> => {
    const request = requestFor(template, prefix ? {} : packaged.parameters, stackName, region);
    return faultsOf(await validator.validate(request), prefix, new Date());
  };
  const [ofRoot, stacks] = await Promise.all([
    validate('', packaged.template),
    readStacks(serverless, packaged, account),
  ]);
  const nested = [...stacks.after.templates].filter(([prefix]) => prefix !== '');
  const ofNested = await Promise.all(nested.map(([prefix, template]) => validate(prefix, template)));
  return [stacks, [...ofRoot, ...ofNested.flat()]];
}

function tracingOf({ serverless, packaged }: PlanInput, { after }: Stacks): Tracing {
  return {
    locate: locator(serverless),
    originOf: originFinder({
      resources: after.resources,
      written: serverless.service.resources,
      functions: packaged.service.functions,
      naming: serverless.getProvider('aws').naming,
    }),
  };
}

/** Adds the user's words for functions and routes. */
function described(
  { serverless, packaged }: PlanInput,
  comparison: Comparison,
  { conceal, holdsSecret }: Hiding,
): Change[] {
  const { naming } = serverless.getProvider('aws');
  const keys = new Map(Object.keys(packaged.service.functions).map((key) => [naming.getLambdaLogicalId(key), key]));
  const changes = comparison.changes.map((change): Change => {
    const route = routeOf(change.logicalId, change.action === 'delete' ? comparison.before : comparison.after);
    if (route !== undefined) return { ...change, route };
    if (change.type !== FUNCTION) return change;
    const details = functionChange(change, comparison, keys.get(ownIdOf(change.logicalId)));
    const settings = details.settings.map(({ name, from, to }) => ({
      name,
      from: from && conceal(from),
      to: to && conceal(to),
    }));
    return { ...change, function: { ...details, settings } };
  });
  return withoutSecretRoutes(changes, holdsSecret).map((change) =>
    change.route === undefined ? change : { ...change, route: conceal(change.route) },
  );
}

function permissionsOf(comparison: Comparison, { conceal, holdsSecret }: Hiding, faults: Fault[]): Permission[] {
  try {
    return withoutEarlierPermissions(permissionChanges(comparison), holdsSecret).map((permission) => ({
      ...permission,
      principal: conceal(permission.principal),
      resource: conceal(permission.resource),
      condition: permission.condition && concealedCondition(permission.condition, conceal),
    }));
  } catch {
    // The library throws on a malformed policy, and its message may quote it. The rest of the plan still holds.
    const message = 'A policy has a form that cannot be compared, so the changes of permissions are not shown.';
    faults.push({ rule: 'permissions-not-compared', severity: 'warning', message, path: [] });
    return [];
  }
}

/** Said while the secret comes in, since the plan that takes it out cannot know. */
function plainSecretFaults({ changes, permissions }: Plan): Fault[] {
  if (!JSON.stringify([permissions, changes.map(({ route }) => route)]).includes(SECRET)) return [];
  const message =
    'A secret is part of a policy or a route, which AWS shows to whoever may read them. ' +
    'Once your files no longer use it there, a plan shows its last value.';
  return [{ rule: 'secret-in-name', severity: 'warning', message, path: [] }];
}

export async function makePlan(input: PlanInput): Promise<Plan> {
  const { serverless, packaged, account, ignore } = input;
  const { stackName, region } = stackOf(serverless);
  const [stacks, faults] = await readAndValidate(input);
  const known = [stackName, region, serverless.service.service, serverless.getProvider('aws').getStage()];
  const written = writtenSecrets(serverless, packaged.service);
  const conceal = concealer(secretsOf(stacks, written), known);
  const concealWritten = concealer(written, known);
  const hiding = { conceal, holdsSecret: (text: string): boolean => concealWritten(text) !== text };
  faults.push(
    ...templateFaults(packaged, stacks),
    ...unreadFaults(stacks),
    ...functionFaults(stacks.after.resources, packaged.zips),
  );

  const plan: Plan = {
    stack: stackName,
    region,
    deployed: null,
    findings: [],
    changes: [],
    permissions: [],
    outputs: [],
  };
  if (account) {
    const before = stacks.before ?? emptyStack();
    faults.push(...(await markCode(before, stacks.after, packaged.zips, account)));
    if (stacks.before) faults.push(...statusFaults((await account.describe(stackName)).status));
    const comparison = compare(before, stacks.after);
    faults.push(...updateFaults(comparison));
    plan.deployed = stacks.before !== undefined;
    plan.changes = described(input, comparison, hiding);
    plan.permissions = permissionsOf(comparison, hiding, faults);
    faults.push(...plainSecretFaults(plan));
    plan.outputs = comparison.outputs;
  }
  const concealed = faults.map((fault) => ({ ...fault, message: conceal(fault.message) }));
  plan.findings = findingsOf(concealed, tracingOf(input, stacks), ignore);
  return plan;
}
