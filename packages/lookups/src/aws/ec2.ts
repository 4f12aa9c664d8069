import { valueAt } from '@stagekit/core/internal';
import { callAws, type AwsOptions } from '@stagekit/core/internal/aws';
import { itemsAt, send } from './request.js';

/** `list` is the element of the answer that holds the items. */
async function describe(
  Action: string,
  list: string,
  filter: Record<string, string>,
  options: AwsOptions,
): Promise<unknown[]> {
  const answer = await send({ service: 'ec2', form: { Action, Version: '2016-11-15', ...filter } }, options);
  return itemsAt(answer, `${Action}Response`, list, 'item');
}

export async function securityGroup(id: string, options: AwsOptions): Promise<unknown> {
  const filter = { [id.startsWith('sg-') ? 'GroupId.1' : 'GroupName.1']: id };
  const [group] = await describe('DescribeSecurityGroups', 'securityGroupInfo', filter, options);
  return { GroupId: valueAt(group, 'groupId'), VpcId: valueAt(group, 'vpcId') };
}

/** As Fn::GetAZs has it: the zones with a default subnet, or all of them where none has one. */
export async function availabilityZones(options: AwsOptions): Promise<string[]> {
  const subject = `the zones of ${options.region}`;
  const defaults = { 'Filter.1.Name': 'default-for-az', 'Filter.1.Value.1': 'true' };
  const [allZones, subnets] = await Promise.all([
    callAws(
      'ec2:DescribeAvailabilityZones',
      subject,
      describe('DescribeAvailabilityZones', 'availabilityZoneInfo', {}, options),
    ),
    callAws('ec2:DescribeSubnets', subject, describe('DescribeSubnets', 'subnetSet', defaults, options)),
  ]);
  const zones = allZones
    .filter((zone) => (valueAt(zone, 'zoneType') ?? 'availability-zone') === 'availability-zone')
    .map((zone) => String(valueAt(zone, 'zoneName')))
    .sort();
  const withSubnet = zones.filter((zone) => subnets.some((subnet) => valueAt(subnet, 'availabilityZone') === zone));
  return withSubnet.length > 0 ? withSubnet : zones;
}
