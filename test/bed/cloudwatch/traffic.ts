// Raw traffic, and the metrics and log lines that AWS would make of it.
import { CloudWatch, type MetricDatum } from '@aws-sdk/client-cloudwatch';
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import type { AwsAccount } from '../proxy';
import { append } from './statistics';

export interface LambdaFunction {
  name: string;
  memorySize?: number;
  /** By default `/aws/lambda/<name>`; `false` for none. */
  logGroup?: string | false;
  logFormat?: 'Text' | 'JSON';
}

export interface Gateway {
  /** A REST API has a name, and an HTTP API an id. */
  name?: string;
  id?: string;
  stage: string;
  /** Without it, the API has no access log. */
  accessLogGroup?: string;
  /** By default the framework's. */
  accessLogFormat?: string;
}

export interface Invocation {
  function: LambdaFunction;
  at: number;
  duration: number;
  memoryUsed?: number;
  initDuration?: number;
  /** The cold start of a function with SnapStart. */
  restoreDuration?: number;
  /** What the handler threw, as `Type: message`; `timeout`; or a crash such as `Runtime.ExitError`. */
  error?: string;
}

export interface ApiRequest {
  api: Gateway;
  at: number;
  /** As in `GET /orders/{id}`. */
  route: string;
  status: number;
  latency: number;
}

export interface Traffic {
  invocations: Invocation[];
  throttles: Pick<Invocation, 'function' | 'at'>[];
  requests: ApiRequest[];
}

const REST_FORMAT =
  'requestId: $context.requestId, ip: $context.identity.sourceIp, caller: $context.identity.caller, user: $context.identity.user, requestTime: $context.requestTime, httpMethod: $context.httpMethod, resourcePath: $context.resourcePath, status: $context.status, protocol: $context.protocol, responseLength: $context.responseLength';
const HTTP_FORMAT =
  '{"requestId":"$context.requestId","ip":"$context.identity.sourceIp","requestTime":"$context.requestTime","httpMethod":"$context.httpMethod","routeKey":"$context.routeKey","status":"$context.status","protocol":"$context.protocol","responseLength":"$context.responseLength"}';

export const requestIdAt = (at: number) => `3f8e1c2a-7b4d-4e6f-9a10-${at.toString(16).padStart(12, '0')}`;

function accessLine({ api, at, route, status, latency }: ApiRequest): string {
  const [httpMethod, path] = route.split(' ');
  const context = {
    ...(api.id ? { routeKey: route } : { resourcePath: path }),
    requestId: requestIdAt(at),
    'identity.sourceIp': '192.0.2.1',
    requestTime: new Date(at).toUTCString().replace(/^\w+, (\d+) (\w+) (\d+) (\S+) GMT/, '$1/$2/$3:$4 +0000'),
    httpMethod,
    status,
    protocol: 'HTTP/1.1',
    responseLength: 128,
    responseLatency: latency,
  };
  const format = api.accessLogFormat ?? (api.id ? HTTP_FORMAT : REST_FORMAT);
  return format.replace(/\$context\.([\w.]+)/g, (_, name) => context[name] ?? '-');
}

function lambdaLines({
  function: { memorySize = 1024, logFormat },
  at,
  duration,
  memoryUsed = 80,
  initDuration,
  restoreDuration,
  error,
}: Invocation): string[] {
  const [time, requestId] = [new Date(at).toJSON(), requestIdAt(at)];
  const [, errorType, errorMessage] = /^(\w+): (.*)$/s.exec(error ?? '') ?? [];
  const crash = /^\w+\.\w+$/.exec(error ?? '')?.[0];
  const thrown = errorType
    ? [{ errorType, errorMessage, stack: [error, '    at main (/var/task/handler.js:7:11)'] }]
    : [];
  if (logFormat === 'JSON') {
    const metrics = {
      durationMs: duration,
      memorySizeMB: memorySize,
      maxMemoryUsedMB: memoryUsed,
      initDurationMs: initDuration,
      restoreDurationMs: restoreDuration,
    };
    const record = {
      requestId,
      metrics,
      status: error === 'timeout' ? 'timeout' : crash ? 'error' : 'success',
      errorType: crash,
    };
    const logged = thrown.map((message) => ({ timestamp: time, level: 'ERROR', requestId, message }));
    const start = { time, type: 'platform.start', record: { requestId, version: '$LATEST' } };
    return [start, ...logged, { time, type: 'platform.report', record }].map((line) => JSON.stringify(line));
  }
  const report = [
    `REPORT RequestId: ${requestId}\tDuration: ${duration} ms\tBilled Duration: ${Math.ceil(duration)} ms`,
    `Memory Size: ${memorySize} MB\tMax Memory Used: ${memoryUsed} MB`,
    ...(initDuration ? [`Init Duration: ${initDuration} ms`] : []),
    ...(error === 'timeout' ? ['Status: timeout'] : []),
    ...(restoreDuration ? [`Restore Duration: ${restoreDuration} ms`, 'Billed Restore Duration: 1 ms'] : []),
    ...(crash ? ['Status: error', `Error Type: ${crash}`] : []),
  ];
  return [
    `START RequestId: ${requestId} Version: $LATEST\n`,
    ...thrown.map((one) => `${time}\t${requestId}\tERROR\tInvoke Error \t${JSON.stringify(one)}\n`),
    `${report.join('\t')}\t\n`,
  ];
}

function* metricsOf({
  invocations,
  throttles,
  requests,
}: Traffic): Generator<[namespace: string, object, at: number, object]> {
  for (const {
    function: { name },
    at,
    duration,
    error,
  } of invocations) {
    yield [
      'AWS/Lambda',
      { FunctionName: name },
      at,
      { Invocations: 1, Duration: duration, Errors: Number(Boolean(error)) },
    ];
  }
  for (const {
    function: { name },
    at,
  } of throttles)
    yield ['AWS/Lambda', { FunctionName: name }, at, { Throttles: 1 }];
  for (const { api, at, route, status, latency } of requests) {
    const [client, server] = api.id ? ['4xx', '5xx'] : ['4XXError', '5XXError'];
    const values = {
      Count: 1,
      Latency: latency,
      [client]: Number(status >= 400 && status < 500),
      [server]: Number(status >= 500),
    };
    const whole = api.id ? { ApiId: api.id } : { ApiName: api.name };
    const [Method, Resource] = route.split(' ');
    for (const dimensions of [{}, { Stage: api.stage }, { Stage: api.stage, Method, Resource }]) {
      yield ['AWS/ApiGateway', { ...whole, ...dimensions }, at, values];
    }
  }
}

/** Calls `send` with up to `size` of each key's items at a time. */
async function inBatches<Item>(
  groups: Map<string, Item[]>,
  size: number,
  send: (key: string, items: Item[]) => unknown,
) {
  for (const [key, items] of groups) {
    for (let from = 0; from < items.length; from += size) await send(key, items.slice(from, from + size));
  }
}

async function putMetrics(client: CloudWatch, traffic: Traffic): Promise<void> {
  const minutes = new Map<string, object[]>();
  for (const [namespace, dimensions, at, values] of metricsOf(traffic)) {
    append(minutes, JSON.stringify([namespace, dimensions, at - (at % 60_000)]), values);
  }
  const data = new Map<string, MetricDatum[]>();
  for (const [key, samples] of minutes) {
    const [namespace, dimensions, at] = JSON.parse(key);
    const Dimensions = Object.entries<string>(dimensions).map(([Name, Value]) => ({ Name, Value }));
    for (const MetricName of new Set(samples.flatMap(Object.keys))) {
      const Values = samples.flatMap((sample) => sample[MetricName] ?? []);
      append(data, namespace, { MetricName, Dimensions, Timestamp: new Date(at), Values });
    }
  }
  await inBatches(data, 1000, (Namespace, MetricData) => client.putMetricData({ Namespace, MetricData }));
}

async function putLogs(client: CloudWatchLogs, { invocations, requests }: Traffic): Promise<void> {
  const streams = new Map<string, { timestamp: number; message: string }[]>();
  for (const invocation of invocations) {
    const { name, logGroup } = invocation.function;
    if (logGroup === false) continue;
    const stream = `${logGroup ?? `/aws/lambda/${name}`} 2026/01/01/${logGroup ? name : ''}[$LATEST]0a1b2c`;
    for (const message of lambdaLines(invocation)) append(streams, stream, { timestamp: invocation.at, message });
  }
  for (const request of requests.filter(({ api }) => api.accessLogGroup)) {
    append(streams, `${request.api.accessLogGroup} access`, { timestamp: request.at, message: accessLine(request) });
  }
  await inBatches(streams, 2000, (stream, logEvents) => {
    const [logGroupName, logStreamName] = stream.split(' ');
    return client.putLogEvents({ logGroupName, logStreamName, logEvents });
  });
}

export async function putTraffic(account: AwsAccount, some: Partial<Traffic>, region?: string): Promise<void> {
  const traffic = { invocations: [], throttles: [], requests: [], ...some };
  await putMetrics(account.client(CloudWatch, region), traffic);
  await putLogs(account.client(CloudWatchLogs, region), traffic);
}
