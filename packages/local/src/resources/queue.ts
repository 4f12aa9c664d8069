import { nameOf } from '@stagekit/core/internal';
import { nameIn, queueUrl } from '../arns.js';
import type { Client } from '../front/client.js';
import { attributesOf, documentOf, isTrue } from './type.js';
import type { Declared, Keeper, ResourceType, Scalar } from './type.js';

export interface QueueSettings {
  attributes: Record<string, string>;
  redrive?: { deadLetterTargetArn: string; maxReceiveCount?: Scalar };
}

interface Properties {
  QueueName: string;
  FifoQueue: Scalar;
  RedrivePolicy: unknown;
}

/** An attribute that an edit has removed goes back to these. */
const DEFAULTS = {
  DelaySeconds: '0',
  MessageRetentionPeriod: '345600',
  ReceiveMessageWaitTimeSeconds: '0',
  VisibilityTimeout: '30',
};
const ATTRIBUTES = [...Object.keys(DEFAULTS), 'MaximumMessageSize'];
const FIFO_ATTRIBUTES = ['FifoQueue', 'ContentBasedDeduplication', 'DeduplicationScope', 'FifoThroughputLimit'];

const nameOfQueue = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.QueueName ?? (isTrue(properties.FifoQueue) ? `${generatedName(75)}.fifo` : generatedName(80));

export const queue: ResourceType<Properties> = {
  ref: (declared) => queueUrl(declared.endpoint, nameOfQueue(declared)),
  plan(declared, plan) {
    const { logicalId, properties } = declared;
    const settings: QueueSettings = {
      attributes: attributesOf(
        properties,
        isTrue(properties.FifoQueue) ? [...ATTRIBUTES, ...FIFO_ATTRIBUTES] : ATTRIBUTES,
      ),
      redrive: documentOf(properties.RedrivePolicy, 'RedrivePolicy') as QueueSettings['redrive'],
    };
    plan.resources.push({ logicalId, type: 'AWS::SQS::Queue', name: nameOfQueue(declared), settings });
  },
};

async function redriveAttribute(aws: Client, { redrive }: QueueSettings): Promise<object> {
  if (!redrive) return {};
  // The engine may have another account than the one in the ARN.
  const input = { QueueUrl: queueUrl(aws.endpoint, nameIn(redrive.deadLetterTargetArn)), AttributeNames: ['QueueArn'] };
  const { Attributes } = await aws.json<{ Attributes: { QueueArn: string } }>('sqs', 'GetQueueAttributes', input);
  const policy = { deadLetterTargetArn: Attributes.QueueArn, maxReceiveCount: Number(redrive.maxReceiveCount ?? 10) };
  return { RedrivePolicy: JSON.stringify(policy) };
}

export const queueKeeper: Keeper<QueueSettings> = {
  service: 'sqs',
  async create(aws, { name: QueueName, settings }) {
    try {
      await aws.json('sqs', 'GetQueueUrl', { QueueName });
      return false;
    } catch (error) {
      if (!/QueueDoesNotExist|NonExistentQueue/.test(nameOf(error) ?? '')) throw error;
    }
    const Attributes = { ...settings.attributes, ...(await redriveAttribute(aws, settings)) };
    await aws.json('sqs', 'CreateQueue', { QueueName, Attributes });
    return true;
  },
  async update(aws, { name, settings }, before) {
    const Attributes = {
      ...DEFAULTS,
      ...(before.attributes.ContentBasedDeduplication && { ContentBasedDeduplication: 'false' }),
      ...(before.redrive && { RedrivePolicy: '' }),
      ...settings.attributes,
      ...(await redriveAttribute(aws, settings)),
      FifoQueue: undefined,
    };
    await aws.json('sqs', 'SetQueueAttributes', { QueueUrl: queueUrl(aws.endpoint, name), Attributes });
  },
  reset: (aws, { name }) => aws.json('sqs', 'PurgeQueue', { QueueUrl: queueUrl(aws.endpoint, name) }),
};
