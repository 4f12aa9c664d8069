// The resources that the framework adds for functions and their events, under the same logical ids. From there on,
// an event and a resource that the user has declared are one thing.
import { isRecord, valueAt, type FunctionDefinition, type TemplateResource } from '@stagekit/core/internal';
import type { EventNaming } from '@stagekit/core/internal/host/event-naming';

export type Resources = Record<string, TemplateResource>;
type Settings = Partial<Record<string, unknown>>;

export interface EventContext {
  naming: EventNaming;
  functionKey: string;
  functionArn: object;
  /** A logical id that no other event has. */
  id: string;
  ruleName: string;
  /** `provider.s3`. */
  buckets: unknown;
}

const resource = (Type: string, Properties: Settings): TemplateResource => ({ Type, Properties });
const isArn = (value: unknown): value is `arn:${string}` => typeof value === 'string' && value.startsWith('arn:');
const arnIn = (destination: unknown): unknown => valueAt(destination, 'arn') ?? destination;

const capitalized = (settings: unknown): Settings =>
  Object.fromEntries(
    Object.entries(settings ?? {}).map(([key, value]) => [key.replace(/^./, (first) => first.toUpperCase()), value]),
  );

/** The part of a source's ARN that goes into its mapping's logical id. */
function sourceLabel(arn: unknown): string | undefined {
  if (typeof arn === 'string') return arn.split('/')[1] ?? arn.split(':').pop();
  const [label] = [valueAt(arn, 'Fn::GetAtt') ?? valueAt(arn, 'Fn::ImportValue') ?? valueAt(arn, 'Ref')].flat();
  return typeof label === 'string' ? label : undefined;
}

const mapping = (event: Settings, { functionArn }: EventContext, own: Settings): TemplateResource =>
  resource('AWS::Lambda::EventSourceMapping', {
    EventSourceArn: event.arn,
    FunctionName: functionArn,
    Enabled: event.enabled,
    BatchSize: event.batchSize ?? 10,
    FunctionResponseTypes: [event.functionResponseType ?? []].flat(),
    FilterCriteria: { Filters: [event.filterPatterns ?? []].flat().map((Pattern) => ({ Pattern })) },
    ...own,
  });

function sqs(written: unknown, context: EventContext): Resources {
  const event: Settings = isRecord(written) ? written : { arn: written };
  const label = sourceLabel(event.arn);
  return {
    [label ? context.naming.getQueueLogicalId(context.functionKey, label) : context.id]: mapping(event, context, {
      MaximumBatchingWindowInSeconds: event.maximumBatchingWindow,
      ScalingConfig: { MaximumConcurrency: event.maximumConcurrency },
    }),
  };
}

function stream(written: unknown, context: EventContext): Resources {
  const event: Settings = isRecord(written) ? written : { arn: written };
  const label = sourceLabel(event.arn);
  const type = event.type ?? (isArn(event.arn) ? event.arn.split(':')[2] : undefined);
  const isNamed = label !== undefined && typeof type === 'string';
  return {
    [isNamed ? context.naming.getStreamLogicalId(context.functionKey, type, label) : context.id]: mapping(
      event,
      context,
      {
        MaximumBatchingWindowInSeconds: event.batchWindow,
        StartingPosition: event.startingPosition ?? 'TRIM_HORIZON',
        StartingPositionTimestamp: event.startingPositionTimestamp,
        MaximumRetryAttempts: event.maximumRetryAttempts,
        MaximumRecordAgeInSeconds: event.maximumRecordAgeInSeconds,
        BisectBatchOnFunctionError: event.bisectBatchOnFunctionError,
        TumblingWindowInSeconds: event.tumblingWindowInSeconds,
        DestinationConfig: { OnFailure: { Destination: arnIn(valueAt(event.destinations, 'onFailure')) } },
      },
    ),
  };
}

function sns(written: unknown, { naming, functionArn, id }: EventContext): Resources {
  const event: Settings = isRecord(written) ? written : { [isArn(written) ? 'arn' : 'topicName']: written };
  const topicId = event.arn ? undefined : naming.getTopicLogicalId(String(event.topicName));
  return {
    ...(topicId && { [topicId]: resource('AWS::SNS::Topic', { TopicName: event.topicName }) }),
    [id]: resource('AWS::SNS::Subscription', {
      TopicArn: event.arn ?? { Ref: topicId },
      Protocol: 'lambda',
      Endpoint: functionArn,
      FilterPolicy: event.filterPolicy,
      FilterPolicyScope: event.filterPolicyScope,
    }),
  };
}

function s3(written: unknown, { naming, functionArn, id, buckets }: EventContext): Resources {
  const event: Settings = isRecord(written) ? written : { bucket: written };
  const key = event.existing || typeof event.bucket !== 'string' ? undefined : event.bucket;
  const { Name = key, ...properties } = capitalized(key && valueAt(buckets, key));
  const bucketId = key && naming.getBucketLogicalId(key);
  const rules = [event.rules ?? []].flat().flatMap((rule) => Object.entries(rule));
  return {
    ...(bucketId && { [bucketId]: resource('AWS::S3::Bucket', { BucketName: Name, ...properties }) }),
    [id]: resource('Stagekit::BucketNotification', {
      Bucket: bucketId ? { Ref: bucketId } : event.bucket,
      Event: event.event ?? 's3:ObjectCreated:*',
      Filter: { S3Key: { Rules: rules.map(([rule, value]: [string, unknown]) => ({ Name: rule, Value: value })) } },
      Function: functionArn,
    }),
  };
}

function eventBridge(written: unknown, { naming, functionArn, ruleName }: EventContext): Resources {
  const { eventBus, input, ...event } = written as Settings;
  const isNewBus = typeof eventBus === 'string' && !isArn(eventBus) && eventBus !== 'default';
  const name = typeof event.name === 'string' ? event.name : ruleName;
  const target = {
    Arn: functionArn,
    Input: input === undefined ? undefined : { 'Fn::ToJsonString': input },
    InputPath: event.inputPath,
    InputTransformer: event.inputTransformer && capitalized(event.inputTransformer),
  };
  return {
    ...(isNewBus && {
      [naming.getEventBridgeEventBusLogicalId(eventBus)]: resource('AWS::Events::EventBus', { Name: eventBus }),
    }),
    [naming.getEventBridgeRuleLogicalId(name)]: resource('AWS::Events::Rule', {
      Name: name,
      EventBusName: eventBus,
      EventPattern: event.pattern,
      ScheduleExpression: event.schedule,
      State: event.enabled === false ? 'DISABLED' : 'ENABLED',
      Targets: [target],
    }),
  };
}

export interface EventType {
  compile(event: unknown, context: EventContext): Resources;
  /** The community plugins that deliver such an event themselves. */
  addOns(event: unknown): string[];
}

const isKinesis = (event: unknown): boolean =>
  valueAt(event, 'type') === 'kinesis' || JSON.stringify(arnIn(event)).includes(':kinesis:');

export const EVENTS: Record<string, EventType> = {
  sqs: { compile: sqs, addOns: () => ['serverless-offline-sqs', 'serverless-offline-sqs-external'] },
  stream: {
    compile: stream,
    addOns: (event) => (isKinesis(event) ? ['serverless-offline-kinesis'] : ['serverless-offline-dynamodb-streams']),
  },
  sns: { compile: sns, addOns: () => ['serverless-offline-sns'] },
  s3: { compile: s3, addOns: () => ['serverless-s3-local', 'serverless-offline-s3'] },
  eventBridge: {
    compile: eventBridge,
    addOns: () => ['serverless-offline-aws-eventbridge', 'serverless-offline-eventbridge'],
  },
};

export const EVENT_TYPES = Object.keys(EVENTS);

/** A function, with the settings of its asynchronous invocations. */
export function functionResources(key: string, definition: FunctionDefinition, naming: EventNaming): Resources {
  const destination = (name: string): object => {
    const written = valueAt(definition.destinations, name);
    const isKey = typeof written === 'string' && !isArn(written) && !written.includes('#{');
    return { Destination: isKey ? { 'Fn::GetAtt': [naming.getLambdaLogicalId(written), 'Arn'] } : arnIn(written) };
  };
  return {
    [naming.getLambdaLogicalId(key)]: resource('AWS::Lambda::Function', {
      FunctionName: definition.name,
      DeadLetterConfig: { TargetArn: definition.onError },
    }),
    [naming.getLambdaEventConfigLogicalId(key)]: resource('AWS::Lambda::EventInvokeConfig', {
      FunctionName: definition.name,
      MaximumRetryAttempts: definition.maximumRetryAttempts,
      MaximumEventAgeInSeconds: definition.maximumEventAge,
      DestinationConfig: { OnSuccess: destination('onSuccess'), OnFailure: destination('onFailure') },
    }),
  };
}
