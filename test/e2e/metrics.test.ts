import { statSync } from 'node:fs';
import { join } from 'node:path';
import { APIGateway } from '@aws-sdk/client-api-gateway';
import { checkDocument } from '@stagekit/charts';
import { createService, errorAnswer, jsonAnswer, type Service } from '../bed';
import {
  busyExample,
  createStack,
  putSamples,
  loadSampleTraffic,
  putTraffic,
  requestIdAt,
  type Traffic,
} from '../bed/cloudwatch';
import {
  chartOf,
  expectedRoutes,
  expectedSeries,
  percentileOf,
  routeLabel,
  rowsOf,
  tabulate,
} from './metrics-expected';

const HOUR = 3_600_000;
const plugins = ['serverless-stagekit/metrics'];
const handler = 'handler.main';

async function report(service: Service, flags = '') {
  const { stdout, stderr } = await service.sls(`metrics --format json ${flags}`.trim());
  return { document: checkDocument(JSON.parse(stdout)), stderr };
}

describe('the example after a day of traffic', () => {
  let service: Service;
  let traffic: Traffic;
  beforeAll(async () => {
    ({ service, traffic } = await busyExample(2000));
  });
  beforeEach(() => {
    service.aws.calls.length = 0;
  });

  test('every figure is that of the raw traffic', async () => {
    const { document, stderr } = await report(service, '--verbose');
    expect(document.metrics.map(({ type, title }) => `${type}: ${title}`)).toEqual([
      'stacked-bar: api requests & errors',
      'list-details-bar: api path requests',
      'multiline: api latency',
      'list-flat-bar: api errors',
      'stacked-bar: api 5xx errors',
      'stacked-bar: function invocations & errors',
      'stacked-bar: api 4xx errors',
      'multiline: function latency',
      'list-default-bar: top function errors',
      'list-details-bar: functions',
      'stacked-bar: function throttles',
      'stacked-bar: function cold starts',
      'list-details-bar: function memory',
      'multiline: queue oldest message',
      'multiline: queue depth',
      'multiline: dead letters',
    ]);
    for (const [title, y] of Object.entries(expectedSeries(traffic, document.rangeStart, 24, HOUR))) {
      expect({ title, y: chartOf(document, title).y }).toEqual({ title, y });
    }

    expect(rowsOf(document, 'api path requests')).toEqual(expectedRoutes(traffic));
    const failed = traffic.requests.filter(({ status }) => status >= 400);
    const codes = [...new Set(failed.map(({ status }) => status))].sort();
    expect(chartOf(document, 'api errors').y[0].name).toBe('400 Bad Request');
    expect(rowsOf(document, 'api errors')).toEqual(
      tabulate(failed, routeLabel, (own) => codes.map((code) => own.filter(({ status }) => status === code).length)),
    );

    const keyOf = (event) => event.function.name.replace('shop-dev-', '');
    expect(rowsOf(document, 'functions')).toEqual(
      tabulate(traffic.invocations, keyOf, (own) => [
        own.length,
        expect.closeTo((own.filter(({ error }) => error).length / own.length) * 100),
        traffic.throttles.filter((one) => one.function === own[0].function).length,
        ...[50, 95].map((percent) =>
          percentileOf(
            own.map(({ duration }) => duration),
            percent,
          ),
        ),
      ]),
    );
    expect(rowsOf(document, 'function memory')).toEqual(
      tabulate(traffic.invocations, keyOf, (own) => [
        Math.max(...own.map((one) => one.memoryUsed!)),
        own[0].function.memorySize,
      ]),
    );
    const thrown = (start: string) => [traffic.invocations.filter(({ error }) => error?.startsWith(start)).length];
    expect(rowsOf(document, 'top function errors')).toEqual({
      'Error: connect ETIMEDOUT <ip>': thrown('Error'),
      'PaymentError: Card declined after <n> attempts': thrown('PaymentError'),
      'Task timed out': thrown('timeout'),
      "TypeError: Cannot read properties of undefined (reading 'price')": thrown('TypeError'),
      'ValidationError: Order <id> has no shipping address': thrown('ValidationError'),
    });

    expect(chartOf(document, 'queue oldest message').y).toMatchObject([
      { name: 'shop-dev-invoices', total: 2_160_000 },
    ]);
    expect(chartOf(document, 'queue depth').y).toMatchObject([{ name: 'shop-dev-invoices', total: 180 }]);
    expect(document.highlights?.[0]).toBe('A dead-letter queue is not empty: shop-dev-failed (7 messages).');
    expect(document.markers).toEqual([{ time: expect.closeTo(Date.now(), -7), label: 'deploy' }]);
    expect(document.notes).toEqual([]);
    expect(stderr).toMatch(/31 metrics requested \(GetMetricData calls: 1\), \d+,\d{3}(,\d{3})? bytes scanned/);
    expect(new Set(service.aws.calls.map(({ action }) => action))).toEqual(
      new Set([
        'ListStackResources',
        'GetTemplate',
        'DescribeStackEvents',
        'GetMetricData',
        'StartQuery',
        'GetQueryResults',
      ]),
    );
  });

  test("a top error's command shows the lines of its latest request", async () => {
    const chart = chartOf((await report(service, '--stage dev')).document, 'top function errors');
    const detail = chart.details[chart.x.values.indexOf('Error: connect ETIMEDOUT <ip>')];
    const [latest] = traffic.invocations.filter(({ error }) => error?.startsWith('Error')).sort((a, b) => b.at - a.at);
    const [key, requestId] = [latest.function.name.replace('shop-dev-', ''), requestIdAt(latest.at)];
    const command = `logs -f ${key} --request ${requestId} --stage dev`;
    expect(detail).toEqual({
      function: key,
      lastSeen: new Date(latest.at).toJSON(),
      requestId,
      command: `sls ${command}`,
    });
    expect((await service.sls(command)).stdout).toContain(
      `${requestId}  ERROR Invoke Error ${latest.error}\n        at main`,
    );
  });

  test('--watch reads again until Ctrl-C', async () => {
    const running = service.startSls('metrics --watch --interval 10 --no-logs');
    await running.untilOutput(/(Ctrl-C ends it[^]*){2}/);
    await running.stop('SIGINT');
    expect((await running.finished).code).toBe(130);
  });

  test('charts are the default, and --no-logs reads no logs and says what that costs', async () => {
    const { stdout, stderr } = await service.sls('metrics --no-logs --startTime 2d --function orders,invoices');
    expect(stdout).toMatch(/^top function errors ─+ no data$/m);
    expect(stdout).toMatch(/^invoices +▇/m);
    expect(stdout).not.toMatch(/^checkout/m);
    expect(stdout.split('\n').filter((line) => line.length > 80 || line.includes('\u001b'))).toEqual([]);
    expect(stderr).toMatch(/top function errors.*Run without --no-logs/);
    expect(stderr).toContain('slowest function, invoices');
    expect(stderr).toContain('api charts cover all routes');
    expect(service.aws.calls.filter((call) => call.service === 'logs')).toEqual([]);
  });

  test('--out writes a private file in the format of its name, with injected denial of the logs told once', async () => {
    const end = service.aws.intercept((call) => call.service === 'logs' && errorAnswer(call, 'AccessDeniedException'));
    const { stdout, stderr } = await service.sls('metrics --out reports/day.html').finally(end);
    expect(stdout).toBe('');
    expect(stderr.split('\n').filter((line) => line.includes('logs:StartQuery'))).toHaveLength(1);
    expect(service.read('reports/day.html')).toMatch(/^<!doctype html>[^]*api latency/);
    if (process.platform !== 'win32') expect(statSync(join(service.dir, 'reports/day.html')).mode & 0o777).toBe(0o600);
  });

  test('Ctrl-C stops every query, which an injected answer keeps running', async () => {
    const running = service.startSls('metrics');
    const polled = new Set<string>();
    const end = service.aws.intercept(({ action, body }) => {
      if (action !== 'GetQueryResults') return undefined;
      if (!polled.has(body) && polled.add(body).size === 5) void running.stop('SIGINT');
      return jsonAnswer({ status: 'Running', results: [] });
    });
    const { code, stdout } = await running.finished.finally(end);
    expect([code, stdout]).toEqual([130, '']);
    expect(new Set(service.aws.calls.filter(({ action }) => action === 'StopQuery').map(({ body }) => body))).toEqual(
      polled,
    );
  });

  test('a stage that is not deployed fails on stderr', async () => {
    const { stdout, stderr } = await service.sls('metrics --stage prd --format json', { fails: true });
    expect([stdout, stderr]).toEqual(['', expect.stringContaining('Stack "shop-prd" is not deployed')]);
  });
});

/** moto leaves HTTP APIs out of its stacks. */
const injectHttpApi = (service: Service, stackName: string) =>
  service.aws.intercept(
    ({ action, body }) =>
      action === 'ListStackResources' &&
      body.includes(`StackName=${stackName}`) && {
        body: `<ListStackResourcesResponse><ListStackResourcesResult><StackResourceSummaries><member>
          <LogicalResourceId>HttpApi</LogicalResourceId><PhysicalResourceId>h77</PhysicalResourceId>
          <ResourceType>AWS::ApiGatewayV2::Api</ResourceType></member>
          </StackResourceSummaries></ListStackResourcesResult></ListStackResourcesResponse>`,
      },
  );

test('both kinds of API with default log formats, under custom names (injected stack)', async () => {
  const provider = {
    region: 'eu-west-1',
    stackName: 'store',
    apiName: 'front',
    apiGateway: { stage: 'live', metrics: true },
    httpApi: { metrics: true },
    logs: { restApi: true, httpApi: true },
  };
  const functions = {
    old: { handler, name: 'legacy', events: [{ http: 'get /orders/{id}' }] },
    new: { handler, events: [{ httpApi: 'POST /carts' }] },
  };
  const LoggingConfig = { LogGroup: { 'Fn::Sub': '/apps/${AWS::Region}' }, LogFormat: 'JSON' };
  const resources = { extensions: { NewLambdaFunction: { Properties: { LoggingConfig } } } };
  const service = await createService({
    aws: true,
    config: { plugins: ['serverless-stagekit'], provider, functions, resources },
  });
  injectHttpApi(service, 'store');
  const rest = { name: 'front', stage: 'live', accessLogGroup: '/aws/api-gateway/shop-live' };
  const http = { id: 'h77', stage: '$default', accessLogGroup: '/aws/http-api/store' };
  const traffic = await loadSampleTraffic(service.aws, {
    region: 'eu-west-1',
    invocations: 400,
    functions: [
      { name: 'legacy', routes: ['GET /orders/{id}'], api: rest },
      { name: 'shop-dev-new', routes: ['POST /carts'], api: http, logGroup: '/apps/eu-west-1', logFormat: 'JSON' },
    ],
  });

  const { document, stderr } = await report(service, '--range 7d');
  const expected = expectedSeries(traffic, document.rangeStart, 7, 24 * HOUR);
  for (const title of ['api requests & errors', 'api 4xx errors', 'function latency', 'function cold starts']) {
    expect(chartOf(document, title).y).toEqual(expected[title]);
  }
  expect(rowsOf(document, 'api path requests')).toEqual(expectedRoutes(traffic));
  expect(chartOf(document, 'api errors').y.map(({ name }) => name)).toContain('404 Not Found');
  expect(Object.keys(rowsOf(document, 'function memory')).sort()).toEqual(['new', 'old']);
  expect(stderr).toMatch(/^api latency: Latency is that of the slowest API/m);
});

test('an API of another stack is found by its id, and stderr says how to get its routes', async () => {
  const service = await createService({ aws: true });
  await createStack(service.aws);
  const { id } = await service.aws.client(APIGateway).createRestApi({ name: 'shared' });
  const apiGateway = { restApiId: id, restApiRootResourceId: 'root' };
  service.configure({
    plugins,
    provider: { apiGateway },
    functions: { api: { handler, events: [{ http: 'GET /a' }] } },
  });
  const request = {
    api: { name: 'shared', stage: 'dev' },
    at: Date.now() - HOUR,
    route: 'GET /a',
    status: 200,
    latency: 9,
  };
  await putTraffic(service.aws, { requests: [request] });

  const { document, stderr } = await report(service);
  expect(chartOf(document, 'api requests & errors').y[0].total).toBe(1);
  expect(chartOf(document, 'api path requests')).toEqual({ type: 'empty-chart', title: 'api path requests' });
  expect(stderr).toContain("include other services' routes");
  expect(stderr).toMatch(
    /^api path requests, api errors: .* Set provider.logs.restApi: true or provider.apiGateway.metrics: true/m,
  );
});

test('a dead-letter queue that only a Sub names is one, and a doubtful one is remarked on', async () => {
  const arn = (name: string) => ({ 'Fn::Sub': `arn:aws:sqs:\${AWS::Region}:\${AWS::AccountId}:${name}` });
  const queue = (QueueName: unknown, deadLetterTargetArn?: object) => ({
    Type: 'AWS::SQS::Queue',
    Properties: { QueueName, RedrivePolicy: deadLetterTargetArn && { deadLetterTargetArn } },
  });
  const Resources = {
    Jobs: queue('jobs', arn('${AWS::StackName}-failed')),
    Failed: queue({ 'Fn::Sub': '${AWS::StackName}-failed' }),
    Mails: queue('mails', arn('${Team}-bounced')),
    Bounced: queue('web-bounced'),
  };
  const resources = { Parameters: { Team: { Type: 'String' } }, Resources };
  const service = await createService({ aws: true, config: { plugins: ['serverless-stagekit/metrics'], resources } });
  const deployed = { Failed: queue('shop-dev-failed'), Bounced: Resources.Bounced };
  await createStack(service.aws, undefined, undefined, deployed);
  const depth: [string, string] = ['AWS/SQS', 'ApproximateNumberOfMessagesVisible'];
  await putSamples(service.aws, depth, { QueueName: 'shop-dev-failed' }, [[1, 3]]);
  const { stdout, stderr } = await service.sls('metrics --no-logs --format json');
  expect(JSON.parse(stdout).highlights).toEqual(['A dead-letter queue is not empty: shop-dev-failed (3 messages).']);
  expect(stderr).toContain('The queue web-bounced may be a dead-letter queue');
});
