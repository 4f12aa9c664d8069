import { resolve } from 'node:path';
import { bulleted, didYouMean, messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { firstNames, groupBy } from '@stagekit/core/internal/util/lists';
import type { Config } from '../config.js';
import { parameterOf, SECRET_PREFIX } from '../given-values.js';
import { keeperOf, typeNamed } from '../resources/index.js';
import { addNamedResources } from './named.js';
import { isNotLocal, type LocalStack } from './stack.js';
import { emptyPlan, type Plan } from './types.js';

/** The offline server reads these itself. */
const SERVED = ['AWS::ApiGateway::GatewayResponse'];

function addGivenParameters(plan: Plan, parameters: Config['parameters']): void {
  for (const [path, value] of Object.entries(parameters)) {
    if (value === null) continue;
    const parameter = parameterOf(path, value);
    const given = path.startsWith(SECRET_PREFIX)
      ? { type: 'AWS::SecretsManager::Secret', name: path.slice(SECRET_PREFIX.length), settings: parameter.Value }
      : { type: 'AWS::SSM::Parameter', name: path, settings: parameter };
    const isDeclared = plan.resources.some(({ type, name }) => type === given.type && name === given.name);
    // AWS keeps its own prefix to itself, and no parameter is empty.
    const canBeStored = !/^(arn:|\/?(aws|ssm))/i.test(given.name) && parameter.Value !== '';
    if (!isDeclared && canBeStored) plan.resources.push({ logicalId: path, ...given });
  }
}

/** Returns the faults. */
function addSeeds(plan: Plan, stack: LocalStack, seeds: Config['seed'], serviceDir: string): string[] {
  const seedable = plan.resources.filter(({ type }) => 'seed' in keeperOf(type)).map(({ logicalId }) => logicalId);
  return Object.entries(seeds).flatMap(([logicalId, path]) => {
    const place = `custom.stagekit.local.seed.${logicalId}`;
    if (seedable.includes(logicalId)) plan.seeds.set(logicalId, resolve(serviceDir, path));
    else if (!stack.exists(logicalId)) plan.notices.push(`${place} is not used: the resource's condition is false.`);
    else return `${place}: No table or bucket has this logical id.${didYouMean(logicalId, seedable)}`;
    return [];
  });
}

function notLocalNotice(logicalIds: string[], stack: LocalStack): string {
  const byType = [...groupBy(logicalIds, (id) => stack.typeOf(id))];
  const lines = byType.map(([type, ids]) => `${type}: ${firstNames(ids, 5)}`);
  return bulleted('These resources are not local:', lines);
}

/** All faults are thrown together. */
export function planOf(stack: LocalStack, config: Pick<Config, 'parameters' | 'seed'>, serviceDir: string): Plan {
  const { context, functionKeys, labels, notices } = stack.source;
  const plan: Plan = { ...emptyPlan(context.region), functionKeys, notices: [...notices] };
  const faults: string[] = [];
  const others: string[] = [];
  for (const logicalId of stack.logicalIds) {
    const label = labels.get(logicalId) ?? `resource ${logicalId}`;
    const typeName = stack.typeOf(logicalId);
    const type = typeNamed(typeName);
    try {
      // One without a type only changes a resource of the framework's, such as a log group.
      if (!typeName || !stack.exists(logicalId)) continue;
      const isUsersFunction = typeName === 'AWS::Lambda::Function' && !labels.has(logicalId);
      if (type && !isUsersFunction) type.plan(stack.declared(logicalId), plan);
      else if (!SERVED.includes(typeName)) others.push(logicalId);
    } catch (error) {
      if (isNotLocal(error)) plan.notices.push(`--local leaves out ${label}. ${messageOf(error)}`);
      else if (nameOf(error) === 'ServerlessError') faults.push(`${label}: ${messageOf(error)}`);
      else if (error instanceof TypeError) faults.push(`${label}: A property has the wrong form (${error.message}).`);
      else throw error;
    }
  }
  addNamedResources(plan);
  addGivenParameters(plan, config.parameters);
  if (faults.length === 0) faults.push(...addSeeds(plan, stack, config.seed, serviceDir));
  if (faults.length > 0)
    throw new StagekitError('LOCAL_INVALID_SERVICE', bulleted('The service cannot run locally:', faults));
  if (others.length > 0) plan.notices.push(notLocalNotice(others, stack));
  return plan;
}
