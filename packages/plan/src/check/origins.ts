// Leads from a place in the template back to the keys of the configuration that it was made from.
import { isRecord, valueAt, type FunctionDefinition, type Naming } from '@stagekit/core/internal';
import { routeOf } from '../changes/routes.js';
import { referencesOf } from '../stacks/references.js';
import { FUNCTION, LAYER, ownIdOf, type Resources } from '../stacks/types.js';
import type { Path } from '../types.js';

export interface Origin {
  /** What a message calls it, as in `function "api"`. */
  subject: string;
  /** Keys of which one may give the very value. */
  exact: Path[];
  /** What the resource as a whole was made from. */
  whole: Path;
  /** Whether the user wrote the resource, and not the framework or a plugin. */
  isWritten: boolean;
}

export interface OriginContext {
  resources: Resources;
  /** The service's own `resources`. */
  written: unknown;
  functions: Record<string, FunctionDefinition>;
  naming: Pick<Naming, 'getNormalizedFunctionName' | 'getLambdaLogicalId'>;
}

const SETTING_NAMES: Record<string, string> = {
  Architectures: 'architecture',
  Code: 'package',
  DeadLetterConfig: 'onError',
  EphemeralStorage: 'ephemeralStorageSize',
  FileSystemConfigs: 'fileSystemConfig',
  FunctionName: 'name',
  ImageConfig: 'image',
  LoggingConfig: 'logs',
  ReservedConcurrentExecutions: 'reservedConcurrency',
  RetentionInDays: 'logRetentionInDays',
  RuntimeManagementConfig: 'runtimeManagement',
  TracingConfig: 'tracing',
  VpcConfig: 'vpc',
};

/** The key of serverless.yml for a property of a function. */
export const settingName = (property: string): string =>
  (valueAt(SETTING_NAMES, property) as string | undefined) ?? property.charAt(0).toLowerCase() + property.slice(1);

/** The events that make a resource, told by its logical id. */
const EVENTS: [RegExp, string][] = [
  [/EventSourceMappingSQS/, 'sqs'],
  [/EventSourceMapping(Dynamodb|Kinesis)|Consumer$/, 'stream'],
  [/EventSourceMappingMSK/, 'msk'],
  [/EventSourceMappingKafka/, 'kafka'],
  [/Schedule\d+$/, 'schedule'],
  [/EventBridge/, 'eventBridge'],
  [/CloudWatchEvent\d+$/, 'cloudwatchEvent'],
  [/CloudWatchLog|LogsSubscriptionFilter/, 'cloudwatchLog'],
  [/^SNSTopic|SnsSubscription|SNS$/, 'sns'],
  [/^S3Bucket|S3$|CustomS3/, 's3'],
  [/CognitoUserPool/, 'cognitoUserPool'],
  [/IotTopicRule/, 'iot'],
  [/Alb(TargetGroup|ListenerRule)|LambdaPermission(Register|Alb)/, 'alb'],
  [/Websockets/, 'websocket'],
  [/^HttpApi(Route|Integration)|HttpApi$/, 'httpApi'],
  [/^ApiGateway(Method|Resource)|ApiGateway(Authorizer)?$/, 'http'],
];

/** The keys behind the resources that belong to no function. */
const SHARED: [RegExp, Path[]][] = [
  [
    /^IamRoleLambdaExecution$/,
    [
      ['provider', 'iam'],
      ['provider', 'iamRoleStatements'],
    ],
  ],
  [/^HttpApi/, [['provider', 'httpApi']]],
  [/^ApiGateway/, [['provider', 'apiGateway']]],
  [/^ServerlessDeploymentBucket/, [['provider', 'deploymentBucket']]],
  [/^AwsAlerts|Alarm$/, [['custom', 'alerts']]],
];

const squeezed = (text: string): string => text.replace(/[^a-z\d]/gi, '').toLowerCase();

/** Among a function's events of one kind, the one that made the resource. */
function eventIndex(events: unknown[], kind: string, logicalId: string, route = ''): number | undefined {
  const indexes = events.flatMap((event, index) => (isRecord(event) && kind in event ? [index] : []));
  const matches = (index: number): boolean => {
    const event = valueAt(events[index], kind);
    const parts = isRecord(event) ? [event.method, event.path ?? event.route] : [event];
    if (route) return squeezed(parts.filter((part) => typeof part === 'string').join('')) === squeezed(route);
    const source = valueAt(event, 'arn') ?? valueAt(event, 'topicName') ?? valueAt(event, 'bucket') ?? event;
    const name =
      referencesOf(source)[0]?.logicalId ?? (typeof source === 'string' ? source.split(':').at(-1) : undefined);
    return name !== undefined && squeezed(logicalId).includes(squeezed(name));
  };
  const numbered = indexes[Number(/\d+$/.exec(logicalId)?.[0]) - 1];
  return indexes.find(matches) ?? numbered ?? indexes[0];
}

export function originFinder({ resources, written, functions, naming }: OriginContext): (path: Path) => Origin {
  const keys = Object.keys(functions).sort((one, other) => other.length - one.length);
  const keysById = new Map(keys.map((key) => [naming.getLambdaLogicalId(key), key]));

  /** The function that a resource refers to, itself or through another, as a route does through its integration. */
  function referredFunction(logicalId: string, steps: number): string | undefined {
    const ids = referencesOf(resources.get(logicalId)?.Properties).map((reference) => reference.logicalId);
    const own = ids.map((id) => keysById.get(ownIdOf(id))).find(Boolean);
    return own ?? (steps > 1 ? ids.map((id) => referredFunction(id, steps - 1)).find(Boolean) : undefined);
  }

  function ofFunction(key: string, logicalId: string, inner: Path): Omit<Origin, 'isWritten'> {
    const ownId = ownIdOf(logicalId);
    const whole = ['functions', key];
    const [, property = '', ...rest] = inner;
    const events = functions[key]?.events ?? [];
    const kind =
      resources.get(logicalId)?.Type === FUNCTION ? undefined : EVENTS.find(([pattern]) => pattern.test(ownId))?.[1];
    const index = kind && eventIndex(events, kind, ownId, routeOf(logicalId, resources));
    if (kind && typeof index === 'number') {
      const event = [...whole, 'events', String(index)];
      const setting = [...event, kind, settingName(property)];
      return { subject: `the ${kind} event of function "${key}"`, exact: [setting], whole: event };
    }
    const setting = property === 'Environment' ? ['environment', ...rest.slice(1, 2)] : [settingName(property)];
    const subject = keysById.has(ownId) ? `function "${key}"` : `${ownId} of function "${key}"`;
    return {
      subject,
      exact: [
        [...whole, ...setting],
        ['provider', ...setting],
      ],
      whole,
    };
  }

  function ofGenerated(logicalId: string, inner: Path): Omit<Origin, 'isWritten'> {
    const ownId = ownIdOf(logicalId);
    const shared = SHARED.find(([pattern]) => pattern.test(ownId))?.[1] ?? [];
    const isEvent = EVENTS.some(([pattern]) => pattern.test(ownId));
    const key =
      keysById.get(ownId) ??
      (isEvent ? referredFunction(logicalId, 2) : undefined) ??
      (shared.length > 0 ? undefined : keys.find((one) => ownId.startsWith(naming.getNormalizedFunctionName(one))));
    if (key !== undefined) return ofFunction(key, logicalId, inner);
    if (resources.get(logicalId)?.Type === LAYER) return { subject: logicalId, exact: [], whole: ['layers'] };
    // What is inside a nested stack comes from the resource that names its template.
    const [stack = ''] = logicalId.split('/');
    const whole = valueAt(written, 'Resources', stack) ? ['resources', 'Resources', stack] : ['provider'];
    return { subject: logicalId, exact: shared, whole };
  }

  return (path) => {
    const [section = '', logicalId, ...inner] = path;
    if (logicalId === undefined) {
      return { subject: '', exact: [], whole: section ? ['resources', section] : ['service'], isWritten: true };
    }
    const ownId = ownIdOf(logicalId);
    const own = ['resources', section, ownId, ...inner];
    if (section !== 'Resources') {
      const subject = `${section.replace(/s$/, '').toLowerCase()} ${logicalId}`;
      return { subject, exact: [], whole: own, isWritten: valueAt(written, section, ownId) !== undefined };
    }
    if (valueAt(written, section, ownId, 'Type') !== undefined && !keysById.has(ownId)) {
      return { subject: logicalId, exact: [], whole: own, isWritten: true };
    }
    const { subject, exact, whole } = ofGenerated(logicalId, inner);
    const overrides = inner.length > 0 ? [['resources', 'extensions', ownId, ...inner], own] : [];
    return { subject, exact: [...overrides, ...exact], whole, isWritten: whole[0] === 'resources' };
  };
}
