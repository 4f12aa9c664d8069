import {
  paginateListSubscriptions,
  paginateListSubscriptionsByTopic,
  paginateListTopics,
  SNS,
  type Subscription,
} from '@aws-sdk/client-sns';
import { createClient } from '@stagekit/core/internal/aws';
import { arnOf } from './arn.js';
import { withoutPassword } from '../environment.js';
import { allOf, callsTo, changeIf, clients, type Driver, type AccountRegion, type Target } from './driver.js';

const sns = clients((options) => createClient(SNS, options));
const { call, ifThere } = callsTo('sns', 'NotFoundException');

export const topicArn = ({ region, account }: AccountRegion, name: string): string =>
  arnOf('sns', region, account, name);
const lastPart = (arn = ''): string => arn.slice(arn.lastIndexOf(':') + 1);

export const topic: Driver<{ displayName: string }, Record<string, string>> = {
  kind: 'topic',
  read: async (target) =>
    (
      await ifThere(
        'GetTopicAttributes',
        target.name,
        sns(target).getTopicAttributes({ TopicArn: topicArn(target, target.name) }),
      )
    )?.Attributes,
  create: (target) => {
    const Attributes = target.name.endsWith('.fifo') ? { FifoTopic: 'true' } : undefined;
    return call('CreateTopic', target.name, sns(target).createTopic({ Name: target.name, Attributes }));
  },
  changes: (target, { displayName }, live) =>
    changeIf((live.DisplayName ?? '') !== displayName, 'displayName', () => {
      const input = {
        TopicArn: topicArn(target, target.name),
        AttributeName: 'DisplayName',
        AttributeValue: displayName,
      };
      return call('SetTopicAttributes', target.name, sns(target).setTopicAttributes(input));
    }),
  list: (site) =>
    call(
      'ListTopics',
      'the topics',
      allOf(paginateListTopics({ client: sns(site) }, {}), (page) => page.Topics?.map((one) => lastPart(one.TopicArn))),
    ),
  delete: (target) =>
    ifThere('DeleteTopic', target.name, sns(target).deleteTopic({ TopicArn: topicArn(target, target.name) })),
};

/** An unconfirmed subscription has no ARN, so it goes by what it joins. AWS lists the password in a URL as ****. */
export const subscriptionName = (topicName: string, protocol = '', endpoint = ''): string =>
  `${topicName} ${protocol} ${withoutPassword(endpoint)}`;

const nameOf = ({ TopicArn, Protocol, Endpoint }: Subscription): string =>
  subscriptionName(lastPart(TopicArn), Protocol, Endpoint);

const topicOf = ({ name }: Target): string => name.slice(0, name.indexOf(' '));

async function readSubscription(target: Target): Promise<Subscription | undefined> {
  const pages = paginateListSubscriptionsByTopic(
    { client: sns(target) },
    { TopicArn: topicArn(target, topicOf(target)) },
  );
  const all = await ifThere(
    'ListSubscriptionsByTopic',
    topicOf(target),
    allOf(pages, (page) => page.Subscriptions),
  );
  return all?.find((one) => one.SubscriptionArn !== 'Deleted' && nameOf(one) === target.name);
}

export const isConfirmed = ({ SubscriptionArn = '' }: Subscription): boolean => SubscriptionArn.startsWith('arn:');

export const subscription: Driver<{ protocol: string; endpoint: string }, Subscription> = {
  kind: 'subscription',
  ifForeign: 'adopt',
  read: readSubscription,
  create: (target, { protocol, endpoint }) =>
    call(
      'Subscribe',
      topicOf(target),
      sns(target).subscribe({ TopicArn: topicArn(target, topicOf(target)), Protocol: protocol, Endpoint: endpoint }),
    ),
  changes: () => [],
  list: (site) =>
    call(
      'ListSubscriptions',
      'the subscriptions',
      allOf(paginateListSubscriptions({ client: sns(site) }, {}), (page) => page.Subscriptions?.map(nameOf)),
    ),
  async delete(target) {
    const live = await readSubscription(target);
    // An unconfirmed one cannot be deleted, and lapses by itself.
    if (live && isConfirmed(live))
      await ifThere('Unsubscribe', topicOf(target), sns(target).unsubscribe({ SubscriptionArn: live.SubscriptionArn }));
  },
};
