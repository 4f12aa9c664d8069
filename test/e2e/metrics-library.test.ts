// @stagekit/cloudwatch without the framework.
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { functionMetric, healthReport, MetricReader, timeRange, type HealthTarget } from '@stagekit/cloudwatch';
import { AwsAccount, errorAnswer, jsonAnswer } from '../bed';
import { loadSampleTraffic, putSamples, putTraffic, type LambdaFunction } from '../bed/cloudwatch';
import { chartOf, expectedRoutes, expectedSeries, rowsOf } from './metrics-expected';

const HOUR = 3_600_000;
const at = Date.now() - 2 * HOUR;
let account: AwsAccount;
beforeEach(async () => {
  account = await AwsAccount.open(process.env.STAGEKIT_MOTO_URL);
});
afterEach(() => account.close());

async function report(target: HealthTarget, { logs = true, range = '24h' } = {}) {
  const found = await healthReport(target, { aws: account.options(), range: timeRange({ range }), logs });
  return { ...found, codes: found.notices.map(({ code }) => code).sort() };
}
const invoke = (target: LambdaFunction, times: number, duration: number) =>
  Array.from({ length: times }, () => ({ function: target, at, duration }));
const latencyTotals = (document) => chartOf(document, 'function latency').y.map(({ total }) => total);

describe('MetricReader', () => {
  const range = timeRange({ range: '15m' });
  const read = () => new MetricReader(account.options(), range).series(functionMetric('a', 'Errors'), 'Sum');
  const result = (StatusCode: string, minutes: number[] = []) => ({
    MetricDataResults: [
      { Id: 'm0', StatusCode, Timestamps: minutes.map((n) => range.start / 1000 + n * 60), Values: minutes },
    ],
  });

  test('injected pages are joined by time, and gaps are zeros', async () => {
    account.intercept(({ body }) =>
      jsonAnswer(
        JSON.parse(body).NextToken ? result('Complete', [2]) : { ...result('PartialData', [14, 5]), NextToken: 'more' },
      ),
    );
    expect(await read()).toEqual([0, 0, 2, 0, 0, 5, 0, 0, 0, 0, 0, 0, 0, 0, 14]);
  });

  test.each([
    [result('PartialData', [1]), 'answered PartialData for Errors of a'],
    [result('Forbidden'), 'answered Forbidden'],
    [result('InternalError'), 'answered InternalError'],
    [{ MetricDataResults: [] }, 'answered nothing'],
    [result('Complete', [15]), 'other periods'],
    [{ ...result('Complete'), Messages: [{ Code: 'MaxMetricsExceeded' }] }, 'MaxMetricsExceeded'],
  ])('an injected answer that is not whole fails: %#', async (answer, message) => {
    account.intercept(() => jsonAnswer(answer));
    await expect(read()).rejects.toThrow(message);
  });

  test('an injected denial names the action', async () => {
    account.intercept((call) => errorAnswer(call, 'AccessDenied', 'No.', 403));
    await expect(read()).rejects.toThrow('Allow cloudwatch:GetMetricData');
  });
});

test.each(['30d', '100d'])('a range of %s finds old traffic', async (range) => {
  await putTraffic(account, {
    invocations: [{ function: { name: 'a' }, at: Date.now() - 29 * 24 * HOUR, duration: 7 }],
  });
  const { document } = await report({ functions: [{ name: 'a' }] }, { range, logs: false });
  expect(latencyTotals(document)).toEqual([7, 7]);
});

describe('latency across functions', () => {
  const [quick, slow] = [{ name: 'quick' }, { name: 'slow' }];
  const functions = [quick, slow, { name: 'never-deployed' }];

  test("is that of all invocations, and without logs the slowest function's", async () => {
    await putTraffic(account, { invocations: [...invoke(quick, 99, 10), ...invoke(slow, 1, 1000)] });
    const withLogs = await report({ functions });
    expect([latencyTotals(withLogs.document), withLogs.codes]).toEqual([[10, 10], []]);
    const without = await report({ functions }, { logs: false });
    expect([latencyTotals(without.document), without.codes]).toEqual([
      [1000, 1000],
      ['LOGS_SKIPPED', 'SLOWEST_FUNCTION'],
    ]);
  });

  test('is not taken from logs that lack a group, while the other groups are still read', async () => {
    await putTraffic(account, {
      invocations: [...invoke(quick, 99, 10), ...invoke({ ...slow, logGroup: false }, 1, 1000)],
    });
    const { document, notices } = await report({ functions });
    expect(latencyTotals(document)).toEqual([1000, 1000]);
    expect(notices[0].text).toBe('There is no log group /aws/lambda/slow.');
    expect(rowsOf(document, 'function memory')).toEqual({ quick: [80, 1024] });
  });

  test('is not taken from logs that have partly expired', async () => {
    const expired = invoke({ ...slow, logGroup: false }, 50, 1000);
    await putTraffic(account, { invocations: [...invoke(quick, 9, 10), ...invoke(slow, 1, 1000), ...expired] });
    const { document, notices } = await report({ functions });
    expect(latencyTotals(document)).toEqual([1000, 1000]);
    expect(notices[0].text).toBe('The logs report 10 invocations, and the metrics 60.');
  });

  test('leaves out strangers in a shared log group', async () => {
    const [a, b, stranger] = ['a', 'b', 'a-2'].map((name, n) => ({ name, logGroup: '/shared', memorySize: 128 + n }));
    await putTraffic(account, {
      invocations: [...invoke(a, 3, 10), ...invoke(b, 1, 20), ...invoke(stranger, 50, 900)],
    });
    const { document } = await report({ functions: [a, b] });
    expect(latencyTotals(document)).toEqual([10, 20]);
    expect(rowsOf(document, 'function memory')).toEqual({ a: [80, 128], b: [80, 129] });
  });

  test('of a hundred is within its stated tolerance, in few calls', async () => {
    const many = Array.from({ length: 100 }, (_, n) => ({ name: `job${n}` }));
    const traffic = await loadSampleTraffic(account, { functions: many, invocations: 1500 });
    const { document, notices, usage } = await report({ functions: many });
    const expected = expectedSeries(traffic, document.rangeStart, 24, HOUR);
    expect(chartOf(document, 'function cold starts').y).toEqual(expected['function cold starts']);
    expect(notices.map(({ text }) => text)).toEqual([
      expect.stringContaining('totals are within 1%, and periods within 4%'),
    ]);
    expected['function latency'].forEach(({ total, values }, index) => {
      const shown = chartOf(document, 'function latency').y[index];
      expect(Math.abs(shown.total / total - 1)).toBeLessThan(0.01);
      expect(Math.max(...values.map((value, n) => Math.abs(shown.values[n] / value - 1)))).toBeLessThan(0.04);
    });
    expect(usage).toMatchObject({ metrics: 500, metricCalls: 1, logQueries: 8 });
  });
});

test.each([
  [{ status: 'Timeout' }, 'ended as Timeout'],
  [{ status: 'Complete', results: Array(10_000).fill([]) }, 'cut off'],
])('an injected log query that is not whole leaves its charts empty: %#', async (answer, message) => {
  await putTraffic(account, { invocations: invoke({ name: 'a' }, 2, 10) });
  account.intercept(({ action }) => action === 'GetQueryResults' && jsonAnswer(answer));
  const { document, notices } = await report({ functions: [{ name: 'a' }] });
  expect(notices.map(({ text }) => text)).toEqual([expect.stringContaining(message)]);
  expect([chartOf(document, 'function memory').type, latencyTotals(document)]).toEqual(['empty-chart', [10, 10]]);
});

test('an injected refusal of a range that the logs no longer hold is told as such, and once', async () => {
  await putTraffic(account, { invocations: invoke({ name: 'a' }, 2, 10) });
  const said = "Query's end date and time is either before the log groups creation time or exceeds the retention";
  account.intercept((call) => call.action === 'StartQuery' && errorAnswer(call, 'MalformedQueryException', said));
  expect((await report({ functions: [{ name: 'a' }] })).notices).toMatchObject([
    { code: 'LOGS_INCOMPLETE', text: expect.stringContaining('have expired') },
  ]);
});

async function topErrorsAmong(messages: string[]) {
  await putTraffic(account, { invocations: invoke({ name: 'a' }, 1, 10) });
  const logEvents = messages.map((message) => ({ timestamp: at, message }));
  await account.client(CloudWatchLogs).putLogEvents({ logGroupName: '/aws/lambda/a', logStreamName: 's', logEvents });
  return rowsOf((await report({ functions: [{ name: 'a' }] })).document, 'top function errors');
}

test("errors are found in each runtime's lines, and ids do not split them", async () => {
  const prefix = '2026-01-01T00:00:00.000Z\t3f8e1c2a-7b4d-4e6f-9a10-0123456789ab';
  const messages = [
    ...Array.from(
      { length: 1500 },
      (_, n) => `${prefix}\tERROR\tS3 has no cart abcdefab-${n}-face-4e6f for u${n}@example.com\n`,
    ),
    `${prefix}\tERROR\tUpstream said 503\n    at main (handler.js:1:1)`,
    `${prefix}\tINFO\tReplying with {"errorMessage":"not an error"}`,
    `${prefix.replace('\t', ' ')} Task timed out after 6.01 seconds\n`,
    'RequestId: 3f8e1c2a Error: Runtime exited with error: signal: killed\nRuntime.ExitError',
    'REPORT RequestId: 3f8e1c2a\tDuration: 10 ms\tStatus: error\tError Type: Runtime.OutOfMemory\n',
    JSON.stringify({ type: 'platform.report', record: { status: 'error', errorType: 'Runtime.OutOfMemory' } }),
    "[ERROR] KeyError: 'sku'\rTraceback (most recent call last):",
    `[ERROR]\t${prefix}\tStock is low\n`,
    JSON.stringify({ level: 'ERROR', message: 'Retry 1 failed after 1.5 s' }),
    JSON.stringify({ level: 'ERROR', message: 'Retry 22 failed after 30 s' }),
    JSON.stringify({ errorMessage: 'no "key"', errorType: 'errorString' }),
  ];
  expect(await topErrorsAmong(messages)).toEqual({
    'S3 has no cart <id> for <email>': [1500],
    'Retry <n> failed after <n> s': [2],
    'Out of memory': [2],
    'Upstream said 503': [1],
    'Task timed out': [1],
    "KeyError: 'sku'": [1],
    'Stock is low': [1],
    'errorString: no "key"': [1],
  });
});

test('errors that differ only after times, addresses or a first line stay apart', async () => {
  const lines = (length: number, text: (n: number) => string) =>
    Array.from({ length }, (_, n) => `2026-01-01T00:00:00.000Z\t3f8e1c2a\tERROR\t${text(n)}\n`);
  const call = (n: number) => `10:00:0${n}.123 call ${n} from 10.0.0.${n} to 10.0.1.2:443`;
  const uuid = '3f8e1c2a-7b4d-4e6f-9a10-0123456789ab';
  const letters = (n: number) => String(n).replace(/\d/g, (digit) => 'abcdefghij'[Number(digit)]);
  const messages = [
    ...lines(1100, (n) => `No user ${letters(n)}@example.com`),
    ...lines(9, (n) => `${call(n)} timed out`),
    ...lines(8, (n) => `${call(n)} was refused`),
    ...lines(7, (n) => `${uuid} ${uuid} ${uuid} ${uuid} ${'9'.repeat(n + 1)} ${'lost '.repeat(20)}`),
    ...lines(6, (n) => `Sizes${' 1'.repeat(12)} ${n < 1 ? 'clash' : 'overflow'}`),
    ...lines(5, () => "{\n  reason: 'declined'\n}"),
    ...lines(4, () => "{\n  reason: 'expired'\n}"),
    ...lines(3, () => '\nAfter a blank line'),
    ...lines(2, (n) => `${['0a1b', '1234'][n]} is no order`),
    '{"errorMessage": "no caf\\u00e9", "errorType": "KeyError"}',
  ];
  expect(await topErrorsAmong(messages)).toEqual({
    'No user <email>': [1100],
    '<n>:<n>:<n> call <n> from <ip> to <ip> timed out': [9],
    '<n>:<n>:<n> call <n> from <ip> to <ip> was refused': [8],
    [`<id> <id> <id> <id> <n> ${'lost '.repeat(8)}…`]: [7],
    [`Sizes${' <n>'.repeat(11)} …`]: [6],
    "{ reason: 'declined' }": [5],
    "{ reason: 'expired' }": [4],
    'After a blank line': [3],
    '<id> is no order': [2],
    'KeyError: no café': [1],
  });
});

describe('routes', () => {
  const gateway = { name: 'front', stage: 'dev' };
  const requestsTo = (api) => [
    { api, at, route: 'GET /a/{id}', status: 200, latency: 10 },
    { api, at, route: 'GET /a/{id}', status: 404, latency: 30 },
    { api, at, route: 'PUT /b', status: 500, latency: 7 },
  ];

  test.each([
    '{ "http": { "verb": "$context.httpMethod", "x-path": "$context.resourcePath" }, "code": $context.status, "ms": $context.responseLatency }',
    '$context.identity.sourceIp - - [$context.requestTime] "$context.httpMethod $context.resourcePath $context.protocol" $context.status $context.responseLatency',
    '$context.status|$context.responseLatency|$context.httpMethod|$context.resourcePath',
  ])('come from an access log of the format %s', async (format) => {
    const requests = requestsTo({ ...gateway, accessLogGroup: '/log', accessLogFormat: format });
    await putTraffic(account, { requests });
    const { document, codes } = await report({
      apis: [{ type: 'rest', ...gateway, accessLog: { group: '/log', format } }],
    });
    expect([rowsOf(document, 'api path requests'), codes]).toEqual([expectedRoutes({ requests }), []]);
    expect(rowsOf(document, 'api errors')).toEqual({ 'GET - /a/{id}': [1, 0], 'PUT - /b': [0, 1] });
  });

  test('include a refused request, whose unquoted "-" makes its line no JSON', async () => {
    const format = '{"route":"$context.routeKey", "status":$context.status, "ms":$context.integrationLatency}';
    const lines = ['200, "ms":12', '401, "ms":-'].map((end) => `{"route":"GET /a", "status":${end}}`);
    const logEvents = lines.map((message) => ({ timestamp: at, message }));
    await account.client(CloudWatchLogs).putLogEvents({ logGroupName: '/log', logStreamName: 's', logEvents });
    const api = { id: 'h1', stage: '$default' };
    await putTraffic(account, { requests: requestsTo(api).slice(1) });
    const { document } = await report({ apis: [{ type: 'http', ...api, accessLog: { group: '/log', format } }] });
    expect(rowsOf(document, 'api path requests')).toEqual({ 'GET - /a': [2, 12] });
    expect(rowsOf(document, 'api errors')).toEqual({ 'GET - /a': [1] });
  });

  test('have no latency series when no source has one', async () => {
    const format = '$context.httpMethod $context.resourcePath $context.status';
    await putTraffic(account, {
      requests: requestsTo({ ...gateway, accessLogGroup: '/log', accessLogFormat: format }),
    });
    const { document, codes } = await report({
      apis: [{ type: 'rest', ...gateway, accessLog: { group: '/log', format } }],
    });
    expect([rowsOf(document, 'api path requests'), codes]).toEqual([
      { 'GET - /a/{id}': [2], 'PUT - /b': [1] },
      ['NO_ROUTE_LATENCY'],
    ]);
  });

  test('say which API lacks its access log, so that the advice can name its setting', async () => {
    await putTraffic(account, { requests: requestsTo(gateway) });
    const accessLog = { group: '/absent', format: '$context.resourcePath $context.status' };
    const { notices } = await report({ apis: [{ type: 'rest', ...gateway, accessLog }] });
    expect(notices).toMatchObject([{ text: 'There is no log group /absent.', api: { type: 'rest' } }]);
  });

  test('come from detailed metrics when there is no access log', async () => {
    const requests = requestsTo(gateway);
    await putTraffic(account, { requests });
    const detailedRoutes = [
      { method: 'GET', path: '/a/{id}' },
      { method: 'ANY', path: '/b' },
      { method: 'PUT', path: '/b' },
    ];
    const { document, codes } = await report({ apis: [{ type: 'rest', ...gateway, detailedRoutes }] });
    expect([rowsOf(document, 'api path requests'), codes]).toEqual([expectedRoutes({ requests }), []]);
    expect(chartOf(document, 'api errors').y.map(({ name, total }) => [name, total])).toEqual([
      ['4xx', 1],
      ['5xx', 1],
    ]);
  });

  test('of two APIs stay apart, and their latency is that of all requests', async () => {
    const formats = [
      '{"m":"$context.httpMethod","r":"$context.resourcePath","s":"$context.status","ms":"$context.responseLatency"}',
      '{"r":"$context.routeKey","s":"$context.status","took":"$context.responseLatency"}',
    ];
    const [rest, http] = [gateway, { id: 'h1', stage: '$default' }].map((api, n) => ({
      ...api,
      accessLogGroup: `/log${n}`,
      accessLogFormat: formats[n],
    }));
    await putTraffic(account, {
      requests: [...requestsTo(rest), { api: http, at, route: 'PUT /b', status: 200, latency: 900 }],
    });
    const { document, codes } = await report({
      apis: [
        { type: 'rest', ...gateway, accessLog: { group: '/log0', format: formats[0] } },
        { type: 'http', id: 'h1', stage: '$default', accessLog: { group: '/log1', format: formats[1] } },
      ],
    });
    expect([chartOf(document, 'api latency').y.map(({ total }) => total), codes]).toEqual([[10, 900], []]);
    expect(rowsOf(document, 'api path requests')).toMatchObject({
      'PUT - /b (REST API)': [1, 7],
      'PUT - /b (HTTP API)': [1, 900],
    });
  });
});

test("a timeout or a crash counts once, and so does an error of pino's", async () => {
  const reportOf = (id: string, ending: string) => `REPORT RequestId: ${id}\tDuration: 10 ms\tStatus: ${ending}\n`;
  const messages = [
    '2026-01-01T00:00:00.000Z r1 Task timed out after 6.01 seconds\n',
    reportOf('r1', 'timeout'),
    'INIT_REPORT Init Duration: 9 ms\tPhase: invoke\tStatus: error\tError Type: Runtime.ExitError',
    reportOf('r2', 'error\tError Type: Runtime.ExitError'),
    JSON.stringify({ type: 'platform.report', record: { status: 'failure', errorType: 'Extension.Crash' } }),
    ...[30, 50, 60].map((level) => JSON.stringify({ level, msg: 'No stock' })),
  ];
  expect(await topErrorsAmong(messages)).toEqual({
    'Task timed out': [1],
    'Crashed: Runtime.ExitError': [1],
    'Crashed: Extension.Crash': [1],
    'No stock': [2],
  });
});

test('an error without an id gets that of the request around it', async () => {
  await topErrorsAmong([
    'END RequestId: before',
    'START RequestId: own',
    "[ERROR] KeyError: 'a'",
    'END RequestId: own',
  ]);
  const { document } = await report({ functions: [{ name: 'a', label: 'orders' }] });
  expect(chartOf(document, 'top function errors').details).toEqual([
    { function: 'orders', lastSeen: new Date(at).toJSON(), requestId: 'own' },
  ]);
});

const OTHER_ID = '0b7f6c1e-2d3a-4e5f-8a9b-1c2d3e4f5a6b';
test.each([
  ["a logger's own requestId", JSON.stringify({ level: 50, requestId: OTHER_ID, msg: 'No stock' })],
  ['the id of a failed AWS call', `[ERROR] ClientError: Access denied. RequestId: ${OTHER_ID}`],
])("%s is not taken for Lambda's, which `sls logs --request` needs", async (_, message) => {
  await topErrorsAmong(['START RequestId: own', message, 'END RequestId: own']);
  const { document } = await report({ functions: [{ name: 'a' }] });
  expect(chartOf(document, 'top function errors').details).toMatchObject([{ requestId: 'own' }]);
});

test.each(['Text', 'JSON'] as const)('a SnapStart restore in the %s format is a cold start', async (logFormat) => {
  const [warm, cold] = invoke({ name: 'a', logFormat }, 2, 10);
  await putTraffic(account, { invocations: [warm, { ...cold, restoreDuration: 300 }] });
  expect(chartOf((await report({ functions: [{ name: 'a' }] })).document, 'function cold starts').y[0].total).toBe(1);
});

test("streams show their peak, and a table's throttles include its indexes'", async () => {
  const samples = [
    [3, 20],
    [3, 30],
  ];
  await putSamples(account, ['AWS/Lambda', 'IteratorAge'], { FunctionName: 'a' }, samples);
  await putSamples(account, ['AWS/Kinesis', 'GetRecords.IteratorAgeMilliseconds'], { StreamName: 'clicks' }, [[3, 9]]);
  await putSamples(account, ['AWS/DynamoDB', 'ReadThrottleEvents'], { TableName: 't' }, [[3, 1]]);
  const index = { TableName: 't', GlobalSecondaryIndexName: 'i' };
  await putSamples(account, ['AWS/DynamoDB', 'WriteThrottleEvents'], index, samples);
  const { document, usage } = await report({
    functions: [{ name: 'a', readsStream: true }],
    streams: [{ name: 'clicks' }],
    tables: [{ name: 't', indexes: ['i'] }],
  });
  expect(document.metrics.slice(13)).toMatchObject([
    { title: 'stream iterator age', y: [{ total: 30 }, { total: 9 }] },
    { title: 'table throttles', y: [{ total: 51 }] },
  ]);
  expect(usage.metricCalls).toBe(1);
});
