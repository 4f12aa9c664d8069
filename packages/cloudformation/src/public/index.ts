// The promised names of `serverless-stagekit/cloudformation`. Our own packages use the internal route.
export {
  awsLookups,
  deployedStack,
  derivedAttributeNames,
  environmentEvaluator,
  evaluateEnvironmentSync,
  serviceContext,
  unlessNotDeployed,
} from '../index.js';
export type {
  AwsOptionsSource,
  DeployedStack,
  EnvironmentEvaluator,
  EvaluatedEnvironment,
  Failure,
  Lookups,
  Overrides,
  SecretVersion,
  ServiceLookups,
  StackContext,
  StackDescription,
  StackResource,
} from '../index.js';
