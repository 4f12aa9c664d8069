import { arnOf, nameIn, stableId } from '../arns.js';
import type { Client } from '../front/client.js';
import type { Plan } from '../plan/types.js';
import { attributesOf, isTrue, patternOf, required } from './type.js';
import type { Declared, Keeper, ResourceType, Scalar } from './type.js';

interface SubscriptionProperties {
  TopicArn: string;
  Protocol: string;
  Endpoint: string;
  RawMessageDelivery: Scalar;
  FilterPolicy: unknown;
  FilterPolicyScope: string;
}

interface Properties {
  TopicName: string;
  FifoTopic: Scalar;
  Subscription: Partial<SubscriptionProperties>[];
}

function subscribe(topicArn: string, properties: Partial<SubscriptionProperties>, plan: Plan): void {
  const protocol = required(properties.Protocol, 'Protocol').toLowerCase();
  if (protocol !== 'lambda' && protocol !== 'sqs') {
    plan.notices.push(`The ${protocol} subscription to the topic ${nameIn(topicArn)} gets nothing locally.`);
    return;
  }
  plan.subscriptions.push({
    topicArn,
    target: required(properties.Endpoint, 'Endpoint'),
    isRaw: isTrue(properties.RawMessageDelivery),
    filter: patternOf(properties.FilterPolicy, 'FilterPolicy'),
    filtersBody: properties.FilterPolicyScope === 'MessageBody',
  });
}

export const subscription: ResourceType<SubscriptionProperties> = {
  ref: ({ properties: { TopicArn, Endpoint } }) => `${TopicArn}:${stableId(`${TopicArn} ${Endpoint}`)}`,
  plan: ({ properties }, plan) => subscribe(required(properties.TopicArn, 'TopicArn'), properties, plan),
};

const nameOfTopic = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.TopicName ?? (isTrue(properties.FifoTopic) ? `${generatedName(251)}.fifo` : generatedName(256));

export const topic: ResourceType<Properties> = {
  ref: (declared) => arnOf(declared.region, 'sns', nameOfTopic(declared)),
  plan(declared, plan) {
    const { logicalId, properties, region } = declared;
    const name = nameOfTopic(declared);
    const settings = attributesOf(
      properties,
      isTrue(properties.FifoTopic) ? ['FifoTopic', 'ContentBasedDeduplication'] : [],
    );
    plan.resources.push({ logicalId, type: 'AWS::SNS::Topic', name, settings });
    const read = (one: Partial<SubscriptionProperties>): void => subscribe(arnOf(region, 'sns', name), one, plan);
    plan.notices.push(...declared.readEach('Subscription', read));
  },
};

const topicExists = (aws: Client, name: string): Promise<boolean> =>
  aws.sns('GetTopicAttributes', { TopicArn: arnOf(aws.region, 'sns', name) }).then(
    () => true,
    () => false,
  );

export const topicKeeper: Keeper<Record<string, string>> = {
  service: 'sns',
  async create(aws, { name, settings }) {
    if (await topicExists(aws, name)) return false;
    const params: Record<string, string> = { Name: name };
    for (const [index, [key, value]] of Object.entries(settings).entries()) {
      params[`Attributes.entry.${index + 1}.key`] = key;
      params[`Attributes.entry.${index + 1}.value`] = value;
    }
    await aws.sns('CreateTopic', params);
    return true;
  },
  async update(aws, { name, settings: { ContentBasedDeduplication: AttributeValue = 'false' } }) {
    const TopicArn = arnOf(aws.region, 'sns', name);
    await aws.sns('SetTopicAttributes', { TopicArn, AttributeName: 'ContentBasedDeduplication', AttributeValue });
  },
};
