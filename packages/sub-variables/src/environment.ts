// Conversion for the commands that compile no template. An unknown name becomes a reference too, and fails in its look-up.
import { valueAt, type Environment, type Serverless, type Template } from '@stagekit/core/internal';
import type { Config } from './config.js';
import { isDeclared, logicalIdOf, looksLikeReference } from './names.js';
import { pathMatcher, type Path } from './paths.js';
import type { Names } from './text.js';
import { convertValue } from './walk.js';

/** How the framework names the resources that it adds while packaging. */
const FRAMEWORK_PREFIX =
  /^(ApiGateway(RestApi$|Resource|Method|ApiKey|UsagePlan|Stage)|HttpApi($|Stage$|Authorizer|Route)|Websockets(Api|DeploymentStage)$|IamRole[A-Z]|ServerlessDeploymentBucket|(SNSTopic|S3Bucket|CognitoUserPool)[A-Z\d])/;
const FRAMEWORK_SUFFIX = /^[A-Z][A-Za-z\d]*(LambdaFunction|LambdaFunctionUrl|LambdaLayer|ApiGatewayAuthorizer)$/;

function namesIn(template: Template, logGroups: string[] = []): Names {
  const isGenerated = (id: string): boolean =>
    FRAMEWORK_PREFIX.test(id) || FRAMEWORK_SUFFIX.test(id) || logGroups.includes(id);
  const isLive = (name: string): boolean =>
    isDeclared(name, template) || (looksLikeReference(name) && isGenerated(logicalIdOf(name)));
  return { isLive, isReference: (name) => isLive(name) || looksLikeReference(name) };
}

export function convertEnvironment(
  variables: Environment,
  functionKey: string | undefined,
  serverless: Serverless,
  { ignore }: Config,
): Environment {
  const { naming } = serverless.getProvider('aws');
  const allKeys = Object.keys(serverless.service.functions);
  const names = namesIn(
    serverless.service.resources ?? {},
    allKeys.map((key) => naming.getLogGroupLogicalId(key)),
  );
  // A provider's variable stands in every function of the template.
  const logicalIds = (functionKey === undefined ? allKeys : [functionKey]).map((key) => naming.getLambdaLogicalId(key));
  const matches = pathMatcher(ignore);
  const isIgnored = (path: Path): boolean =>
    logicalIds.length > 0 &&
    logicalIds.every((id) => matches(['Resources', id, 'Properties', 'Environment', 'Variables', ...path]));
  return convertValue(variables, [], { isIgnored, namesAt: () => names }) as Environment;
}

/** An Fn::If in a variable must see the conditions as they are deployed. */
export function withConditions(template: Template, { ignore }: Config): Template {
  if (valueAt(template, 'Conditions') === undefined) return template;
  const rules = { isIgnored: pathMatcher(ignore), namesAt: () => namesIn(template) };
  return {
    ...template,
    Conditions: convertValue(template.Conditions, ['Conditions'], rules) as Template['Conditions'],
  };
}
