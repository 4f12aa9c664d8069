import { StagekitError, type Template } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { memo } from '@stagekit/core/internal/util/memo';
import type { Lookups, ServiceLookups, StackDescription, StackResource } from './types.js';

/** Options, or a function that is asked for them when the first call is made. */
export type AwsOptionsSource = AwsOptions | (() => AwsOptions | Promise<AwsOptions>);

/** Each read is made once, on first use. For a stack that is not deployed it fails with `STACK_NOT_DEPLOYED`. */
export interface DeployedStack {
  /** The resources that exist, by logical id. */
  resources(): Promise<ReadonlyMap<string, StackResource>>;
  describe(): Promise<StackDescription>;
  /** The template as it was submitted. */
  template(): Promise<Template>;
}

type Aws = typeof import('./aws.js');

function caller(
  source: AwsOptionsSource,
): <Result>(call: (aws: Aws, options: AwsOptions) => Promise<Result>) => Promise<Result> {
  const options = memo(async () => (typeof source === 'function' ? source() : source));
  return async (call) => call(await import('./aws.js'), await options());
}

export function deployedStack(stackName: string, source: AwsOptionsSource): DeployedStack {
  const call = caller(source);
  return {
    resources: memo(() => call((aws, options) => aws.listResources(options, stackName))),
    describe: memo(() => call((aws, options) => aws.describeStack(options, stackName))),
    template: memo(() => call((aws, options) => aws.readTemplate(options, stackName))),
  };
}

const needsLookups = (): Promise<never> =>
  Promise.reject(new StagekitError('UNRESOLVABLE_VALUE', 'It needs a call that only @stagekit/lookups can make.'));

const NO_SERVICES: ServiceLookups = {
  attribute: needsLookups,
  availabilityZones: needsLookups,
  ssmParameter: needsLookups,
  secret: needsLookups,
};

/** The look-ups of a real account. `services` is what `serviceLookups` of `@stagekit/lookups` returns. */
export function awsLookups(source: AwsOptionsSource, services: ServiceLookups = NO_SERVICES): Lookups {
  const call = caller(source);
  return {
    ...services,
    accountId: () => call((aws, options) => aws.accountId(options)),
    stack: (name) => call((aws, options) => aws.describeStack(options, name)),
    resources: (stackName) => call((aws, options) => aws.listResources(options, stackName)),
    exports: () => call((aws, options) => aws.listExports(options)),
  };
}
