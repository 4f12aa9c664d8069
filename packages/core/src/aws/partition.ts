const PARTITIONS = [
  { prefix: 'cn-', name: 'aws-cn', urlSuffix: 'amazonaws.com.cn' },
  { prefix: 'us-gov-', name: 'aws-us-gov', urlSuffix: 'amazonaws.com' },
  { prefix: 'us-iso-', name: 'aws-iso', urlSuffix: 'c2s.ic.gov' },
  { prefix: 'us-isob-', name: 'aws-iso-b', urlSuffix: 'sc2s.sgov.gov' },
  { prefix: 'us-isof-', name: 'aws-iso-f', urlSuffix: 'csp.hci.ic.gov' },
  { prefix: 'eu-isoe-', name: 'aws-iso-e', urlSuffix: 'cloud.adc-e.uk' },
  { prefix: 'eusc-', name: 'aws-eusc', urlSuffix: 'amazonaws.eu' },
];

export function partitionOf(region: string): { name: string; urlSuffix: string } {
  const { name = 'aws', urlSuffix = 'amazonaws.com' } =
    PARTITIONS.find(({ prefix }) => region.startsWith(prefix)) ?? {};
  return { name, urlSuffix };
}
