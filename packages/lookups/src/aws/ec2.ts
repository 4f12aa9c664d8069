import {
  DescribeAvailabilityZonesCommand,
  DescribeSecurityGroupsCommand,
  DescribeSubnetsCommand,
  EC2Client,
} from '@aws-sdk/client-ec2';
import { callAws, createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function securityGroup(id: string, options: AwsOptions): Promise<unknown> {
  const command = new DescribeSecurityGroupsCommand(id.startsWith('sg-') ? { GroupIds: [id] } : { GroupNames: [id] });
  return (await createClient(EC2Client, options).send(command)).SecurityGroups?.[0];
}

/** As Fn::GetAZs has it: the zones with a default subnet, or all of them where none has one. */
export async function availabilityZones(options: AwsOptions): Promise<string[]> {
  const client = createClient(EC2Client, options);
  const subject = `the zones of ${options.region}`;
  const defaults = new DescribeSubnetsCommand({ Filters: [{ Name: 'default-for-az', Values: ['true'] }] });
  const [{ AvailabilityZones = [] }, { Subnets = [] }] = await Promise.all([
    callAws('ec2:DescribeAvailabilityZones', subject, client.send(new DescribeAvailabilityZonesCommand())),
    callAws('ec2:DescribeSubnets', subject, client.send(defaults)),
  ]);
  const zones = AvailabilityZones.filter(({ ZoneType = 'availability-zone' }) => ZoneType === 'availability-zone')
    .flatMap(({ ZoneName }) => ZoneName ?? [])
    .sort();
  const withSubnet = zones.filter((zone) => Subnets.some(({ AvailabilityZone }) => AvailabilityZone === zone));
  return withSubnet.length > 0 ? withSubnet : zones;
}
