// What the configuration says of the service's APIs and functions, read as the framework reads it.
import type { AccessLog, Route } from '@stagekit/cloudwatch/internal';
import { isRecord, valueAt, type Service } from '@stagekit/core/internal';

// Of the framework's default formats, only what is read; an unread variable stands for any text.
const REST_FORMAT =
  '$context.requestId, httpMethod: $context.httpMethod, resourcePath: $context.resourcePath, status: $context.status, $context.protocol';
const HTTP_FORMAT = '{"httpMethod":"$context.httpMethod","routeKey":"$context.routeKey","status":"$context.status"}';

export const textAt = (root: unknown, ...path: string[]): string | undefined => {
  const value = valueAt(root, ...path);
  return typeof value === 'string' && value !== '' ? value : undefined;
};

/** A property that `resources` sets on one of the framework's own resources. */
export const overrideOf = ({ resources }: Service, logicalId: string, ...property: string[]): unknown =>
  valueAt(resources, 'extensions', logicalId, 'Properties', ...property) ??
  valueAt(resources, 'Resources', logicalId, 'Properties', ...property);

function routeOf(event: unknown, kind: 'http' | 'httpApi'): Route {
  if (event === '*' || valueAt(event, 'path') === '*') return { method: 'ANY', path: '$default' };
  const [method = '*', path = ''] =
    typeof event === 'string' ? event.trim().split(/\s+/) : [textAt(event, 'method'), textAt(event, 'path')];
  return {
    method: method === '*' ? 'ANY' : method.toUpperCase(),
    path: kind === 'http' ? `/${path.replace(/^\/|\/$/g, '')}` : path,
  };
}

export const routesOf = ({ functions }: Service, kind: 'http' | 'httpApi'): Route[] =>
  Object.values(functions).flatMap(({ events }) =>
    (events ?? []).filter((event) => isRecord(event) && event[kind]).map((event) => routeOf(event[kind], kind)),
  );

export function restAccessLog({ provider, service }: Service, stage: string): AccessLog | undefined {
  const logs = valueAt(provider, 'logs', 'restApi');
  if (!logs || valueAt(logs, 'accessLogging') === false) return undefined;
  return { group: `/aws/api-gateway/${service}-${stage}`, format: textAt(logs, 'format') ?? REST_FORMAT };
}

export function httpAccessLog(service: Service, group: string): AccessLog | undefined {
  const logs = valueAt(service.provider, 'logs', 'httpApi');
  const format = textAt(overrideOf(service, 'HttpApiStage', 'AccessLogSettings'), 'Format') ?? textAt(logs, 'format');
  return logs || format ? { group, format: format ?? HTTP_FORMAT } : undefined;
}

/** A custom log group, which may be an intrinsic. A function's `logs` replace the provider's whole. */
export const customLogGroup = (service: Service, key: string, logicalId: string): unknown =>
  overrideOf(service, logicalId, 'LoggingConfig', 'LogGroup') ??
  valueAt(service.functions[key]?.logs ?? valueAt(service.provider, 'logs', 'lambda'), 'logGroup');
