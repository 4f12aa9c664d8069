// What the service names by ARN and does not declare: on AWS another stack has made it, and here we do.
import { bucketArn, nameIn, serviceIn } from '../arns.js';
import type { QueueSettings } from '../resources/queue.js';
import type { Plan, Resource } from './types.js';

const fifo = (name: string, key: string): object =>
  name.endsWith('.fifo') ? { [key]: 'true', ContentBasedDeduplication: 'true' } : {};

const DEFAULTS: Record<string, ((name: string) => Pick<Resource, 'type' | 'settings'>) | undefined> = {
  events: () => ({ type: 'AWS::Events::EventBus', settings: {} }),
  kinesis: () => ({ type: 'AWS::Kinesis::Stream', settings: { ShardCount: 1 } }),
  s3: () => ({ type: 'AWS::S3::Bucket', settings: {} }),
  sns: (name) => ({ type: 'AWS::SNS::Topic', settings: fifo(name, 'FifoTopic') }),
  sqs: (name) => ({ type: 'AWS::SQS::Queue', settings: { attributes: fifo(name, 'FifoQueue') } }),
};

const TARGETS = ['lambda', 'sqs', 'sns', 'events', 'kinesis'];

function targetsIn(plan: Plan): string[] {
  const queues = plan.resources.filter(({ type }) => type === 'AWS::SQS::Queue') as Resource<QueueSettings>[];
  return [
    ...queues.map(({ settings }) => settings.redrive?.deadLetterTargetArn),
    ...plan.mappings.map(({ onFailure }) => onFailure),
    ...[...plan.subscriptions, ...plan.notifications].map(({ target }) => target),
    ...plan.rules.flatMap(({ targets }) => targets.map(({ arn }) => arn)),
    ...[...plan.async.values()].flatMap(({ onSuccess, onFailure, deadLetters }) => [onSuccess, onFailure, deadLetters]),
  ].filter((arn) => arn !== undefined);
}

/** Whether a message can be delivered to an ARN. */
export function isLocalTarget(arn: string, { functionKeys }: Plan): boolean {
  const service = serviceIn(arn);
  if (service === 'lambda') return functionKeys.has(nameIn(arn));
  return service === 'events' ? arn.includes(':event-bus/') : TARGETS.includes(service);
}

export function addNamedResources(plan: Plan): void {
  const targets = targetsIn(plan);
  for (const arn of targets.filter((target) => !isLocalTarget(target, plan))) {
    plan.notices.push(`Nothing is delivered to ${arn}, which is not local.`);
  }
  const sources = [
    ...plan.mappings.map(({ sourceArn }) => sourceArn),
    ...plan.subscriptions.map(({ topicArn }) => topicArn),
    ...plan.notifications.map(({ bucket }) => bucketArn(plan.region, bucket)),
    ...plan.rules.map(({ bus }) => `arn:aws:events:::event-bus/${bus}`),
  ];
  const known = new Set(plan.resources.map(({ type, name }) => `${type} ${name}`)).add('AWS::Events::EventBus default');
  for (const arn of [...sources, ...targets.filter((target) => isLocalTarget(target, plan))]) {
    const name = nameIn(arn);
    const made = DEFAULTS[serviceIn(arn)]?.(name);
    if (!made || known.has(`${made.type} ${name}`)) continue;
    known.add(`${made.type} ${name}`);
    // It has no logical id, so a seed names it by its name.
    plan.resources.push({ logicalId: name, name, ...made });
  }
}
