import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { createService, errorAnswer, type Service } from '../bed';
import { createStack, putTraffic, requestIdAt } from '../bed/cloudwatch';

const handler = 'handler.main';
const config = {
  functions: { orders: { handler }, search: { handler }, idle: { handler } },
  resources: { extensions: { SearchLambdaFunction: { Properties: { LoggingConfig: { LogGroup: '/team' } } } } },
};
const orders = { name: 'shop-dev-orders' };
const search = { name: 'shop-dev-search', logGroup: '/team', logFormat: 'JSON' as const };
const at = Date.now() - 60_000;

let service: Service;
beforeAll(async () => {
  service = await createService({ aws: true, config: { plugins: ['serverless-stagekit'], ...config } });
  await createStack(service.aws);
  await putTraffic(service.aws, {
    invocations: [
      { function: orders, at, duration: 5 },
      { function: orders, at: at + 1, duration: 5, error: 'TypeError: no price' },
      { function: search, at: at + 2, duration: 5, error: 'Runtime.ExitError' },
      { function: { ...search, name: 'depot-dev-search' }, at: at + 3, duration: 5, error: 'timeout' },
      { function: orders, at: at + 4, duration: 5, error: 'timeout' },
    ],
  });
  await print('orders', 'printed', at + 5);
});

const print = (key: string, message: string, timestamp: number) =>
  service.aws.client(CloudWatchLogs).putLogEvents({
    logGroupName: `/aws/lambda/shop-dev-${key}`,
    logStreamName: 's',
    logEvents: [{ timestamp, message }],
  });
const rowsIn = (stdout: string) =>
  stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const row = (key: string, offset: number, message: RegExp) => ({
  time: new Date(at + offset).toJSON(),
  function: key,
  requestId: requestIdAt(at + offset),
  message: expect.stringMatching(message),
});
const FAILURES = [row('orders', 1, /no price/), row('search', 2, /Runtime.ExitError/), row('orders', 4, /timeout/)];

test("all functions show in order of time, without a success's platform lines or another service's", async () => {
  const { stdout } = await service.sls('logs --startTime 1h --format json');
  expect(rowsIn(stdout)).toMatchObject([...FAILURES, { message: 'printed', requestId: null }]);
});

test('--errors waits out injected throttling', async () => {
  let refusals = 2;
  const end = service.aws.intercept(
    (call) => call.service === 'logs' && refusals-- > 0 && errorAnswer(call, 'ThrottlingException'),
  );
  const env = { SLS_AWS_REQUEST_MAX_RETRIES: '0' };
  const { stdout } = await service.sls('logs --errors --startTime 1h --format json', { env }).finally(end);
  expect(rowsIn(stdout)).toMatchObject(FAILURES);
});

test('one function alone stays with the framework', async () => {
  service.aws.calls.length = 0;
  expect((await service.sls('logs -f orders --startTime 1h')).stdout).toContain('printed');
  expect(service.aws.calls.filter(({ caller }) => caller)).toEqual([]);
});

test.each([
  ['logs --request unknown', {}, 'No request unknown since'],
  ['logs --filter a:b', {}, 'CloudWatch refused the pattern a:b'],
  ['logs', { TZ: 'Mars/Olympus' }, 'TZ "Mars/Olympus" is no time zone'],
])('%s with %j fails on stderr', async (command, env, message) => {
  const { stdout, stderr } = await service.sls(command, { env, fails: true });
  expect([stdout, stderr]).toEqual(['', expect.stringContaining(message)]);
});

test('--tail shows a late line of a group that is made meanwhile, and ends at Ctrl-C', async () => {
  const running = service.startSls('logs --tail --interval 50 --startTime 1h --format json');
  await running.untilOutput(/printed/);
  await print('idle', 'late', Date.now() - 110_000);
  await running.untilOutput(/"late"/);
  await print('orders', 'last', Date.now());
  await running.untilOutput(/"last"/);
  await running.stop('SIGINT');
  const { code, stdout } = await running.finished;
  expect([
    code,
    ...rowsIn(stdout)
      .slice(3)
      .map(({ message }) => message),
  ]).toEqual([130, 'printed', 'late', 'last']);
});

test.each(['osls3', 'osls4'] as const)('%s runs it without --function too', async (host) => {
  const own = await createService({ aws: true, host, config: { plugins: ['serverless-stagekit/metrics'] } });
  await createStack(own.aws);
  await putTraffic(own.aws, {
    invocations: [{ function: { name: 'shop-dev-api' }, at, duration: 5, error: 'timeout' }],
  });
  expect((await own.sls('logs --startTime 1h')).stdout).toMatch(/ api .*Status: timeout/);
});
