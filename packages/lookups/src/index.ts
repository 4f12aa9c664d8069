import type { AwsOptionsSource, ServiceLookups } from '@stagekit/cloudformation/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { attributeReader } from './attribute.js';

/** The look-ups for `awsLookups` of `@stagekit/cloudformation`. A service's SDK client loads with its first call. */
export function serviceLookups(source: AwsOptionsSource): ServiceLookups {
  let settled: Promise<AwsOptions> | undefined;
  const options = (): Promise<AwsOptions> =>
    (settled ??= Promise.resolve(typeof source === 'function' ? source() : source));
  return {
    attribute: attributeReader(options),
    availabilityZones: async (region) =>
      (await import('./aws/ec2.js')).availabilityZones({ ...(await options()), region }),
    ssmParameter: async (name) => (await import('./aws/ssm.js')).plainValue(name, await options()),
    secret: async (version) => (await import('./aws/secrets.js')).secretText(version, await options()),
  };
}
