// The stack as it is, and as a deploy of the package would leave it. The plan and the guard both start here.
import { serviceContext } from '@stagekit/cloudformation/internal';
import type { ProviderSettings, Serverless, Template } from '@stagekit/core/internal';
import { nestedTemplates } from '@stagekit/core/internal/packaging/templates';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import type { Account } from '../aws/account.js';
import { flatten } from './flatten.js';
import { HiddenValues, parametersAcrossDeploy, type ParameterValues } from './parameters.js';
import { deployedSource, packagedSource } from './sources.js';
import type { FlatStack } from './types.js';

export interface Shipment {
  template: Template;
  /** What `provider.stackParameters` gives. */
  parameters: ParameterValues;
  /** The package's other templates, by their stack's logical id. */
  inPackage: ReadonlyMap<string | undefined, Template>;
}

export interface Stacks {
  /** Undefined when it is not deployed, or not asked for. */
  before: FlatStack | undefined;
  after: FlatStack;
  /** The values of `NoEcho` parameters. */
  hiddenValues: string[];
}

export function stackOf(serverless: Serverless): { stackName: string; region: string } {
  const provider = serverless.getProvider('aws');
  return { stackName: provider.naming.getStackName(), region: provider.getRegion() };
}

export const parametersOf = (serverless: Serverless, provider: ProviderSettings): ParameterValues =>
  serviceContext({ provider }, stackOf(serverless)).parameters ?? {};

export function shipmentOf(serverless: Serverless, provider: ProviderSettings, folder: string): Shipment {
  const template = toPlainData(provider.compiledCloudFormationTemplate ?? {}, 'The template') as Template;
  return {
    template,
    parameters: parametersOf(serverless, provider),
    inPackage: new Map(nestedTemplates(template, folder).map((nested) => [nested.stack, nested.template])),
  };
}

/** Without an account, nothing is asked of AWS. */
export async function readStacks(serverless: Serverless, shipment: Shipment, account?: Account): Promise<Stacks> {
  const { stackName, region } = stackOf(serverless);
  const deployed = account && (await deployedSource(account, stackName));
  const hasParameters = Object.keys(deployed?.template.Parameters ?? {}).length > 0;
  const [description, accountId] = await Promise.all([
    hasParameters ? account?.describe(stackName) : undefined,
    // With it, an account's number and a reference to it are the same name. A deploy has asked for it already.
    deployed && account.id(),
  ]);
  const parameters = parametersAcrossDeploy(description?.parameters ?? {}, shipment.parameters);
  const place = { stackName, region, accountId, hidden: new HiddenValues() };
  const packaged = packagedSource(shipment.template, { inPackage: shipment.inPackage, account, stackName });
  const [before, after] = await Promise.all([
    deployed && flatten(deployed, parameters.before, place),
    flatten(packaged, parameters.after, place),
  ]);
  return { before, after, hiddenValues: place.hidden.all() };
}
