import { poll } from '@stagekit/core/internal/aws/back-off';
import type { Client } from '../front/client.js';
import type { Resource } from '../plan/types.js';
import { isNew, type Declared, type Keeper, type ResourceType, type Scalar } from './type.js';

interface Properties {
  Name: string;
  ShardCount: Scalar;
}

interface StreamSettings {
  ShardCount: number;
}

const nameOfStream = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.Name ?? generatedName(128);

export const stream: ResourceType<Properties> = {
  ref: nameOfStream,
  plan(declared, plan) {
    const { logicalId, properties } = declared;
    const settings: StreamSettings = { ShardCount: Number(properties.ShardCount ?? 1) };
    plan.resources.push({ logicalId, type: 'AWS::Kinesis::Stream', name: nameOfStream(declared), settings });
  },
};

async function untilStatus(aws: Client, StreamName: string, wanted: string): Promise<void> {
  const statusOf = (): Promise<string> =>
    aws.json<{ StreamDescription: { StreamStatus: string } }>('kinesis', 'DescribeStream', { StreamName }).then(
      ({ StreamDescription }) => StreamDescription.StreamStatus,
      () => 'GONE',
    );
  await poll(async () => (await statusOf()) === wanted || undefined, { totalMs: 60_000, longestMs: 500 });
}

async function create(aws: Client, { name, settings }: Resource<StreamSettings>): Promise<boolean> {
  const isMade = await isNew(aws.json('kinesis', 'CreateStream', { StreamName: name, ...settings }));
  await untilStatus(aws, name, 'ACTIVE');
  return isMade;
}

export const streamKeeper: Keeper<StreamSettings> = {
  service: 'kinesis',
  create,
  update: () => Promise.resolve('Its number of shards cannot change in place.'),
  async reset(aws, resource) {
    await aws.json('kinesis', 'DeleteStream', { StreamName: resource.name });
    await untilStatus(aws, resource.name, 'GONE');
    await create(aws, resource);
  },
};
