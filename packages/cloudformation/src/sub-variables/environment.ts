// Conversion for the commands that compile no template. An unknown name becomes a reference too, and fails in its look-up.
import { valueAt, type Environment, type Template } from '@stagekit/core/internal';
import type { FunctionNaming } from '@stagekit/core/internal/host/naming';
import type { Path } from '@stagekit/core/internal/util/walk';
import { isDeclared, logicalIdOf, looksLikeReference } from './names.js';
import { pathMatcher } from './paths.js';
import type { Names } from './text.js';
import { convertValue } from './walk.js';

export interface SubVariablesService {
  /** The service's `resources`, merged. */
  resources: Template;
  functionKeys: string[];
  naming: FunctionNaming;
  /** `custom.subVariables.ignore` */
  ignore: readonly string[];
}

/** How the framework names the resources that it adds while packaging. */
const FRAMEWORK_PREFIX =
  /^(ApiGateway(RestApi$|Resource|Method|ApiKey|UsagePlan|Stage)|HttpApi($|Stage$|Authorizer|Route)|Websockets(Api|DeploymentStage)$|IamRole[A-Z]|ServerlessDeploymentBucket|(SNSTopic|S3Bucket|CognitoUserPool)[A-Z\d])/;
const FRAMEWORK_SUFFIX = /^[A-Z][A-Za-z\d]*(LambdaFunction|LambdaFunctionUrl|LambdaLayer|ApiGatewayAuthorizer)$/;

function namesIn({ resources: template, functionKeys, naming }: SubVariablesService): Names {
  const logGroups = functionKeys.map((key) => naming.getLogGroupLogicalId(key));
  const isGenerated = (id: string): boolean =>
    FRAMEWORK_PREFIX.test(id) || FRAMEWORK_SUFFIX.test(id) || logGroups.includes(id);
  const isLive = (name: string): boolean =>
    isDeclared(name, template) || (looksLikeReference(name) && isGenerated(logicalIdOf(name)));
  return { isLive, isReference: (name) => isLive(name) || looksLikeReference(name) };
}

export function convertEnvironment(
  variables: Environment,
  functionKey: string | undefined,
  service: SubVariablesService,
): Environment {
  const names = namesIn(service);
  // A provider's variable stands in every function of the template.
  const keys = functionKey === undefined ? service.functionKeys : [functionKey];
  const logicalIds = keys.map((key) => service.naming.getLambdaLogicalId(key));
  const matches = pathMatcher(service.ignore);
  const isIgnored = (path: Path): boolean =>
    logicalIds.length > 0 &&
    logicalIds.every((id) => matches(['Resources', id, 'Properties', 'Environment', 'Variables', ...path]));
  return convertValue(variables, [], { isIgnored, namesAt: () => names }) as Environment;
}

/** Any value of the service. `path` is where it will stand in the template, as in `['Resources']`. */
export function convertForLocalRun(value: unknown, path: Path, service: SubVariablesService): unknown {
  const names = namesIn(service);
  return convertValue(value, path, { isIgnored: pathMatcher(service.ignore), namesAt: () => names });
}

/** An Fn::If in a variable must see the conditions as they are deployed. */
export function withConditions(service: SubVariablesService): Template {
  const { resources } = service;
  if (valueAt(resources, 'Conditions') === undefined) return resources;
  const conditions = convertForLocalRun(resources.Conditions, ['Conditions'], service);
  return { ...resources, Conditions: conditions as Template['Conditions'] };
}
