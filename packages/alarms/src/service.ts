// What alarms need to know of the packaged service, as plain data.
import { serviceContext } from '@stagekit/cloudformation/internal';
import { queueKinds, type QueueKind } from '@stagekit/cloudformation/internal/dead-letters';
import { valueAt, type Serverless } from '@stagekit/core/internal';
import { readFunctionAlarms, type AlarmEntry, type Host } from './settings.js';

export interface ServiceFunction {
  key: string;
  logicalId: string;
  /** The deployed name, which an override can make an intrinsic. */
  name: unknown;
  condition?: string;
  /** Absent when the function has no log group. `logicalId` is absent when the group is not in the stack. */
  logGroup?: { name: unknown; logicalId?: string };
  alarms: AlarmEntry[];
}

export interface ServiceQueue {
  logicalId: string;
  kind: QueueKind;
  condition?: string;
}

export interface ServiceFacts {
  service: string;
  stage: string;
  region: string;
  stackName: string;
  functions: ServiceFunction[];
  /** Without a name when the API is defined elsewhere. */
  restApi?: { name?: unknown; stage: unknown };
  httpApi?: { id: unknown };
  queues(): ServiceQueue[];
  hasResource(logicalId: string): boolean;
  /** The resources of a type that the service has so far, as logical id and the value of one property. */
  valuesOf(type: string, property: string): [string, unknown][];
  /** Whether the service's own resources or events hold this text. */
  mentions(text: string): boolean;
}

/** A resource as the user's overrides and the framework have it, strongest first. */
const layersOf = ({ service }: Serverless, logicalId: string): unknown[] =>
  [
    valueAt(service.resources, 'extensions', logicalId),
    valueAt(service.resources, 'Resources', logicalId),
    valueAt(service.provider.compiledCloudFormationTemplate, 'Resources', logicalId),
  ].filter(Boolean);

export function describeService(host: Host): ServiceFacts {
  const { serverless } = host;
  const { service } = serverless;
  const provider = serverless.getProvider('aws');
  const { naming } = provider;
  const hasResource = (logicalId: string): boolean => layersOf(serverless, logicalId).length > 0;
  const property = (logicalId: string, ...path: string[]): unknown =>
    layersOf(serverless, logicalId)
      .map((resource) => valueAt(resource, 'Properties', ...path))
      .find((value) => value !== undefined);
  const conditionOf = (logicalId: string): string | undefined =>
    layersOf(serverless, logicalId)
      .map((resource) => valueAt(resource, 'Condition'))
      .find((value) => typeof value === 'string');
  const idsOf = (type: string): string[] =>
    Object.keys({
      ...(valueAt(service.provider.compiledCloudFormationTemplate, 'Resources') ?? {}),
      ...(valueAt(service.resources, 'Resources') ?? {}),
    }).filter((id) => layersOf(serverless, id).some((resource) => valueAt(resource, 'Type') === type));
  const queues = (): ServiceQueue[] => {
    const ids = idsOf('AWS::SQS::Queue');
    const kinds = queueKinds(
      ids.map((logicalId) => ({ logicalId, name: property(logicalId, 'QueueName') })),
      [service.provider.compiledCloudFormationTemplate, service.resources],
      serviceContext(service, { stackName: naming.getStackName(), region: provider.getRegion() }),
    );
    return ids.map((logicalId, at) => ({
      logicalId,
      kind: kinds[at] ?? 'ordinary',
      condition: conditionOf(logicalId),
    }));
  };
  const events = Object.values(service.functions).flatMap((one) => one.events ?? []);

  const functions = Object.entries(service.functions).map(([key, { name = key }]): ServiceFunction => {
    const [logicalId, groupId] = [naming.getLambdaLogicalId(key), naming.getLogGroupLogicalId(key)];
    const [ownGroup, customGroup] = [
      property(groupId, 'LogGroupName'),
      property(logicalId, 'LoggingConfig', 'LogGroup'),
    ];
    const isInStack = hasResource(groupId) && (customGroup === undefined || customGroup === ownGroup);
    const groupName = customGroup ?? ownGroup ?? naming.getLogGroupName(name);
    return {
      key,
      logicalId,
      name: property(logicalId, 'FunctionName') ?? name,
      condition: conditionOf(logicalId),
      ...(isInStack && { logGroup: { name: groupName, logicalId: groupId } }),
      ...(!isInStack && customGroup !== undefined && { logGroup: { name: customGroup } }),
      alarms: readFunctionAlarms(host, key),
    };
  });

  const [restId, httpId] = [naming.getRestApiLogicalId(), naming.getHttpApiLogicalId()];
  const restStage = valueAt(service.provider, 'apiGateway', 'stage') ?? provider.getStage();
  const hasEvent = (type: string): boolean => events.some((event) => valueAt(event, type) !== undefined);
  const sharedHttpId = hasEvent('httpApi') ? valueAt(service.provider, 'httpApi', 'id') : undefined;
  const httpApiId = hasResource(httpId) ? { Ref: httpId } : sharedHttpId;
  let written: string | undefined;
  return {
    service: service.service,
    stage: provider.getStage(),
    region: provider.getRegion(),
    stackName: naming.getStackName(),
    functions,
    ...((hasResource(restId) || hasEvent('http')) && { restApi: { name: property(restId, 'Name'), stage: restStage } }),
    ...(httpApiId !== undefined && { httpApi: { id: httpApiId } }),
    queues,
    hasResource,
    valuesOf: (type, name) =>
      idsOf(type)
        // One with a condition may never be made.
        .filter((id) => !conditionOf(id))
        .map((id) => [id, property(id, name)]),
    mentions: (text) => (written ??= JSON.stringify([service.resources, events])).includes(text),
  };
}
