// The `sns` event and declared subscriptions. The engine checks a message and gives it its id. We hand it on, since
// the topic and a queue may be on different engines, and a function is on none.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { arnOf, nameIn, serviceIn, sha256, stableId } from '../arns.js';
import { isOk, jsonOrUndefined, paramsOf, textParam, withParams } from '../front/call.js';
import type { Answer, Call, Layer } from '../front/call.js';
import { elementsIn, textIn } from '../front/xml.js';
import type { Subscription } from '../plan/types.js';
import type { Attribute, Context, Message } from './context.js';
import { compilePattern } from './pattern.js';

interface Entry {
  Id?: string;
  Message: string;
  Subject?: string;
  MessageStructure?: string;
  MessageGroupId?: string;
  MessageDeduplicationId?: string;
  MessageAttributes?: { entry?: Record<string, { Name: string; Value: Attribute }> };
}

export interface Published {
  id: string;
  sequenceNumber?: string;
  entry: Entry;
}

const attributesOf = ({ MessageAttributes }: Entry): Record<string, Attribute> =>
  Object.fromEntries(Object.values(MessageAttributes?.entry ?? {}).map(({ Name, Value }) => [Name, { ...Value }]));

function filterValueOf({ DataType, StringValue = '' }: Attribute): unknown {
  if (DataType.startsWith('Binary')) return undefined;
  if (DataType.startsWith('Number')) return Number(StringValue);
  return DataType === 'String.Array' ? jsonOrUndefined(StringValue) : StringValue;
}

const matcherOf = memo(({ filter }: Subscription) => compilePattern(filter));

function isWanted(subscription: Subscription, text: string, attributes: Record<string, Attribute>): boolean {
  if (Object.keys(subscription.filter ?? {}).length === 0) return true;
  const subject = subscription.filtersBody
    ? jsonOrUndefined(text)
    : Object.fromEntries(Object.entries(attributes).map(([name, one]) => [name, filterValueOf(one)]));
  // With nothing to look at, even `exists: false` does not match.
  return isRecord(subject) && Object.keys(subject).length > 0 && matcherOf(subscription)(subject);
}

function textFor(protocol: string, { Message: text, MessageStructure }: Entry): string {
  const texts = MessageStructure === 'json' ? jsonOrUndefined(text) : undefined;
  const chosen = valueAt(texts, protocol) ?? valueAt(texts, 'default');
  return typeof chosen === 'string' ? chosen : text;
}

/** What a subscriber gets, or undefined if its filter keeps the message out. */
export function messageFor(subscription: Subscription, { id, sequenceNumber, entry }: Published): Message | undefined {
  const { topicArn, target } = subscription;
  const protocol = serviceIn(target);
  const text = textFor(protocol, entry);
  const attributes = attributesOf(entry);
  if (!isWanted(subscription, text, attributes)) return undefined;

  const isFifo = topicArn.endsWith('.fifo');
  const route = {
    source: `sns ${nameIn(topicArn)}`,
    ...(target.endsWith('.fifo') && {
      groupId: entry.MessageGroupId,
      deduplicationId: entry.MessageDeduplicationId ?? sha256(entry.Message),
    }),
  };
  if (subscription.isRaw && protocol === 'sqs') return { ...route, body: text, attributes };

  const subscriptionArn = `${topicArn}:${stableId(`${topicArn} ${target}`)}`;
  const described = Object.entries(attributes).map(([name, one]): [string, object] => [
    name,
    { Type: one.DataType, Value: one.StringValue ?? one.BinaryValue },
  ]);
  const common = {
    Type: 'Notification',
    MessageId: id,
    TopicArn: topicArn,
    Message: text,
    Timestamp: new Date().toISOString(),
  };
  const signature = { SignatureVersion: '1', Signature: 'EXAMPLE' };
  const certificate = 'https://sns.invalid/SimpleNotificationService.pem';
  const unsubscribe = `https://sns.invalid/?Action=Unsubscribe&SubscriptionArn=${subscriptionArn}`;
  if (protocol === 'sqs') {
    const envelope = {
      ...common,
      Subject: entry.Subject,
      ...(isFifo ? { SequenceNumber: sequenceNumber } : { ...signature, SigningCertURL: certificate }),
      UnsubscribeURL: unsubscribe,
      MessageAttributes: described.length > 0 ? Object.fromEntries(described) : undefined,
    };
    return { ...route, body: JSON.stringify(envelope) };
  }
  const Sns = {
    ...common,
    Subject: entry.Subject ?? null,
    ...signature,
    SigningCertUrl: certificate,
    UnsubscribeUrl: unsubscribe,
    MessageAttributes: Object.fromEntries(described),
  };
  const record = { EventSource: 'aws:sns', EventVersion: '1.0', EventSubscriptionArn: subscriptionArn, Sns };
  return { ...route, body: JSON.stringify({ Records: [record] }) };
}

/** The messages of a call that the engine has accepted. */
function publishedBy(call: Call, answer: Answer): Published[] {
  const xml = answer.body.toString();
  const published = (receipt: string, entry: unknown): Published => ({
    id: textIn(receipt, 'MessageId') ?? '',
    sequenceNumber: textIn(receipt, 'SequenceNumber'),
    entry: entry as Entry,
  });
  if (call.action === 'Publish') return [published(xml, paramsOf(call))];
  const receipts = elementsIn(elementsIn(xml, 'Successful').join(''), 'member');
  return Object.values(valueAt(paramsOf(call), 'PublishBatchRequestEntries', 'member') ?? {}).flatMap((entry) => {
    const receipt = receipts.find((one) => textIn(one, 'Id') === valueAt(entry, 'Id'));
    return receipt === undefined ? [] : published(receipt, entry);
  });
}

export const publishes =
  ({ aws, plan, send }: Context): Layer =>
  (next) =>
  async (call) => {
    if (call.service !== 'sns' || !/^Publish(Batch)?$/.test(call.action)) return next(call);
    const key = textParam(call, 'TopicArn') ? 'TopicArn' : 'TargetArn';
    const name = nameIn(textParam(call, key));
    const isOurs = plan().resources.some((one) => one.type === 'AWS::SNS::Topic' && one.name === name);
    // A topic that an event names by ARN may be of another account.
    const answer = await next(isOurs ? withParams(call, { [key]: arnOf(aws.region, 'sns', name) }) : call);
    if (!isOk(answer)) return answer;
    const subscriptions = plan().subscriptions.filter(({ topicArn }) => nameIn(topicArn) === name);
    for (const published of publishedBy(call, answer)) {
      for (const subscription of subscriptions) {
        const message = messageFor(subscription, published);
        if (message) await send(subscription.target, message);
      }
    }
    return answer;
  };
