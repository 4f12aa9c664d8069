import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { APIGateway } from '@aws-sdk/client-api-gateway';
import { CloudWatch } from '@aws-sdk/client-cloudwatch';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { IAM } from '@aws-sdk/client-iam';
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { SNS } from '@aws-sdk/client-sns';
import fc from 'fast-check';
import { createService, errorAnswer, ROOT, type Service } from '../bed';
import { CLI, components, inventory, isWrite, STATE, writeApp } from '../bed/components';

const edit = (service: Service, file: string, from: string | RegExp, to: string) => {
  expect(service.read(file)).toMatch(from);
  service.write(file, service.read(file).replace(from, to));
};

async function writesOf(service: Service, command: string, options?: object) {
  service.aws.calls.length = 0;
  await components(service, command, options);
  return service.aws.calls.filter(isWrite).map(({ action }) => action);
}

const outputsOf = (service: Service, alias: string) =>
  JSON.parse(service.read(STATE)).root.children[alias].outputs.plain;
const kindsIn = async (service: Service) => (await inventory(service)).map((line) => line.split(' ')[0]).join(' ');
const uniqueName = () => `test-${randomUUID()}`;
const table = (name: string, more = {}) => ({
  type: 'aws-dynamodb',
  inputs: { tables: [{ name, hashKey: 'id', ...more }] },
});

const RETAIL = 'api bucket function function function logs logs logs role role role role table';

test("the team's example keeps its state in a bucket, and gives the function its own role and values", async () => {
  const service = await createService({ example: 'components-team', aws: true });
  const [s3, Bucket] = [service.aws.client(S3), 'photos-team-state'];
  await s3.createBucket({ Bucket });
  // The emulator has none of AWS's managed policies.
  service.aws.intercept(({ action }) => action === 'AttachRolePolicy' && { body: '<AttachRolePolicyResponse/>' });
  await components(service, 'deploy');
  const stored = await s3.getObject({ Bucket, Key: 'components/photos/dev.us-east-1.json' });
  const { serviceId, root } = JSON.parse(await stored.Body!.transformToString());
  expect((await service.aws.client(Lambda).listFunctions({})).Functions).toMatchObject([
    {
      Role: root.children.readerRole.outputs.plain.arn,
      Environment: { Variables: { BUCKET: `originals-dev-${serviceId}`, GREETING: 'Hello ${name}' } },
    },
  ]);
});

test('the billing alarm is deployed, updated, made again and removed', async () => {
  const service = await createService({ example: 'components-billing-alarm', aws: true });
  const cloudWatch = service.aws.client(CloudWatch);
  const alarm = async () => (await cloudWatch.describeAlarms({})).MetricAlarms![0];
  const { output } = await components(service, 'deploy');
  expect(await alarm()).toMatchObject({ Threshold: 20, AlarmActions: [outputsOf(service, 'notices').arn] });
  expect(outputsOf(service, 'billingAlarm')).toMatchObject({ alarmArn: (await alarm()).AlarmArn, stateValue: 'OK' });
  expect(output + service.read(STATE)).not.toContain('billing@example.com');
  expect(await writesOf(service, 'deploy')).toEqual([]);

  edit(service, 'serverless.yml', 'threshold: 20', 'threshold: 35');
  service.write('.env', 'BILLING_EMAIL=finance@example.com');
  expect(await writesOf(service, 'deploy')).toEqual(['Subscribe', 'PutMetricAlarm', 'Unsubscribe']);
  expect(await inventory(service)).toContain('subscription finance@example.com');

  await cloudWatch.deleteAlarms({ AlarmNames: [(await alarm()).AlarmName!] });
  expect((await components(service, 'plan')).stdout).toMatch(/^create +billingAlarm .* alarm billing-\w+\n$/);
  await components(service, 'deploy');
  expect((await alarm()).Threshold).toBe(35);

  for (const file of ['.env', 'serverless.yml']) rmSync(join(service.dir, file));
  await components(service, 'remove');
  expect(await inventory(service)).toEqual([]);
});

describe('the retail app', () => {
  let service: Service;
  const routes = async () => {
    const { items } = await service.aws
      .client(APIGateway)
      .getResources({ restApiId: outputsOf(service, 'productsApi').id });
    return items!
      .map(({ path, resourceMethods = {} }) => [path, ...Object.keys(resourceMethods).sort()].join(' '))
      .sort();
  };

  beforeAll(async () => {
    service = await createService({ example: 'components-retail', aws: true });
    await components(service, 'deploy');
  });

  test('has its routes, its rendered page, and roles with only what they need', async () => {
    expect(await kindsIn(service)).toBe(RETAIL);
    expect(await routes()).toEqual([
      '/',
      '/catalog',
      '/catalog/{categories+} GET OPTIONS',
      '/products OPTIONS POST',
      '/products/{id} GET OPTIONS',
    ]);
    const page = await service.aws
      .client(S3)
      .getObject({ Bucket: outputsOf(service, 'webFrontend').bucket, Key: 'index.html' });
    expect(page.ContentType).toBe('text/html; charset=utf-8');
    expect(await page.Body!.transformToString()).toContain(`'${outputsOf(service, 'productsApi').url}catalog/all'`);
    const { roleArn, name } = outputsOf(service, 'getProduct');
    const { PolicyDocument } = await service.aws
      .client(IAM)
      .getRolePolicy({ RoleName: roleArn.split('/')[1], PolicyName: 'component' });
    expect(JSON.parse(decodeURIComponent(PolicyDocument!)).Statement).toEqual([
      {
        Effect: 'Allow',
        Action: ['logs:CreateLogStream', 'logs:PutLogEvents'],
        Resource: `arn:aws:logs:us-east-1:${service.aws.id}:log-group:/aws/lambda/${name}:*`,
      },
      { Effect: 'Allow', Action: 'dynamodb:GetItem', Resource: outputsOf(service, 'productsDb').arns },
    ]);
  });

  test('makes no writing call on a repeat deploy', async () => {
    expect(await writesOf(service, 'deploy')).toEqual([]);
    expect((await components(service, 'plan')).stdout).toBe('No changes.\n');
  });

  test('serves an inserted item through its handler', async () => {
    const [name] = outputsOf(service, 'productsDb').names;
    await components(service, [
      'insert',
      '--tablename',
      name,
      '--itemdata',
      '{ "id": 7, "name": "Tea", "price": 2.5 }',
    ]);
    service.link('@aws-sdk', join(ROOT, 'node_modules/@aws-sdk'));
    const { Environment } = await service.aws
      .client(Lambda)
      .getFunctionConfiguration({ FunctionName: outputsOf(service, 'getProduct').name });
    const script =
      "require('./code/products').get({ pathParameters: { id: '7' } }).then(({ body }) => console.log(body))";
    const { stdout } = await service.node(['-e', script], {
      env: { ...Environment!.Variables, AWS_REGION: 'us-east-1' },
    });
    expect(JSON.parse(stdout)).toEqual({ id: 7, name: 'Tea', price: 2.5 });
  });

  test('draws the metrics of its functions and its API', async () => {
    const Timestamp = new Date(Date.now() - 600_000);
    const datum = (MetricName: string, Value: number, dimensions: object) => ({
      MetricName,
      Value,
      Timestamp,
      Dimensions: Object.entries(dimensions).map(([Name, value]) => ({ Name, Value: value })),
    });
    const cloudWatch = service.aws.client(CloudWatch);
    await cloudWatch.putMetricData({
      Namespace: 'AWS/Lambda',
      MetricData: [datum('Invocations', 12, { FunctionName: outputsOf(service, 'getProduct').name })],
    });
    await cloudWatch.putMetricData({
      Namespace: 'AWS/ApiGateway',
      MetricData: [datum('Count', 1, { ApiName: outputsOf(service, 'productsApi').name, Stage: 'dev' })],
    });
    const { metrics } = JSON.parse((await components(service, 'metrics --range 60m --format json')).stdout);
    const totalOf = (title: string) => metrics.find((chart) => chart.title === title).y[0].total;
    expect([
      totalOf('getProduct: function invocations & errors'),
      totalOf('productsApi: api requests & errors'),
    ]).toEqual([12, 1]);
    expect(metrics.filter(({ title }) => /^getProduct: api|^productsApi: function/.test(title))).toEqual([]);
  });

  test('plans and writes only what differs', async () => {
    edit(service, 'serverless.yml', 'handler: products.get', 'handler: products.get\n      memory: 1024');
    edit(service, 'serverless.yml', '/{id}:', '/{key}:');
    edit(service, 'serverless.yml', /ByName([^]*?)hashKey: name/, 'ByPrice$1hashKey: price');
    rmSync(join(service.dir, 'frontend/style.css'));
    service.write('frontend/app.js', 'const untouched = "{{ other }}";');
    service.aws.calls.length = 0;
    const { stdout } = await components(service, 'plan');
    expect(service.aws.calls.filter(isWrite)).toEqual([]);
    expect(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.replace(/^change +(\S+) .*?\w: /, '$1 ')),
    ).toEqual([
      'getProduct memory',
      'productsApi:apig delete /products/{id}',
      'productsApi:apig add /products/{key}',
      'productsApi:apig set GET /products/{key}',
      'productsApi:apig set OPTIONS /products/{key}',
      'productsApi:apig deploy the stage dev',
      'productsDb delete the index ByName',
      'productsDb add the index ByPrice',
      'webFrontend upload 1 of 3 files',
      'webFrontend delete 1 of its files',
    ]);
    const writes = await writesOf(service, 'deploy');
    expect(writes.filter((action) => !action.includes('/restapis'))).toEqual([
      'UpdateTable',
      'UpdateTable',
      'UpdateFunctionConfiguration',
      'PutObject',
      'DeleteObjects',
    ]);
    expect(await routes()).toContain('/products/{key} GET OPTIONS');
    expect(await writesOf(service, 'deploy')).toEqual([]);
  });

  test('is removed, its table only with --force', async () => {
    await service.aws.client(Lambda).deleteFunction({ FunctionName: outputsOf(service, 'getProduct').name });
    expect((await components(service, 'remove', { fails: true })).stderr).toMatch(
      /productsDb: The table products-\w+ holds data.*--force/,
    );
    expect(await kindsIn(service)).toBe('table');
    await components(service, 'remove --force');
    expect(await inventory(service)).toEqual([]);
  });
});

describe('a run that is killed just after AWS has carried out a seeded one of its writes', () => {
  async function killAfter(service: Service, command: string, count: number) {
    let writes = 0;
    const running = service.startNode([CLI, command]);
    const stop = service.aws.intercept(async (call, forward) => {
      if (!isWrite(call) || ++writes !== count) return undefined;
      const answer = await forward(call);
      await running.stop();
      return answer;
    });
    expect((await running.finished).signal).toBe('SIGKILL');
    stop();
  }

  const moments = (max: number) =>
    fc.sample(fc.uniqueArray(fc.noBias(fc.integer({ min: 1, max })), { minLength: 3, maxLength: 3 }), 1)[0];

  test.each(moments(44))('leaves nothing that remove misses: write %i', async (count) => {
    const service = await createService({ example: 'components-retail', aws: true });
    await killAfter(service, 'deploy', count);
    await components(service, 'remove');
    expect(await inventory(service)).toEqual([]);
  });

  test('leaves a lock in S3 that the next run on this machine takes over', async () => {
    const service = await createService({ example: 'components-billing-alarm', aws: true });
    const Bucket = uniqueName();
    await service.aws.client(S3).createBucket({ Bucket });
    service.write('serverless.yml', `${service.read('serverless.yml')}state: { bucket: ${Bucket} }\n`);
    await killAfter(service, 'deploy', 4 + moments(4)[0]);
    await components(service, 'remove');
    expect(await inventory(service)).toEqual([`bucket ${Bucket}`]);
  });

  test('is finished by the next deploy, and so is a removal', async () => {
    const service = await createService({ example: 'components-retail', aws: true });
    for (const count of moments(14)) await killAfter(service, 'deploy', count);
    await components(service, 'deploy');
    expect(await kindsIn(service)).toBe(RETAIL);
    expect(await writesOf(service, 'deploy')).toEqual([]);
    await killAfter(service, 'remove', moments(15)[0]);
    await components(service, 'remove');
    expect(await inventory(service)).toEqual([]);
  });
});

test('a replacement stands, and is in use, before the old resource goes', async () => {
  const service = await createService({ example: 'components-billing-alarm', aws: true });
  edit(service, 'serverless.yml', /subscriptions:[^]*?EMAIL\}/, 'name: first');
  await components(service, 'deploy');
  edit(service, 'serverless.yml', 'name: first', 'name: second');
  expect(await writesOf(service, 'deploy')).toEqual(['CreateTopic', 'PutMetricAlarm', 'DeleteTopic']);
});

test('a renamed alias keeps its resource, and a stranger is neither taken nor deleted', async () => {
  const service = await createService({ aws: true });
  writeApp(service, { before: table('orders') });
  await components(service, 'deploy');
  writeApp(service, { after: table('orders') });
  expect((await components(service, 'plan')).stdout).toMatch(
    /^remove +before .* only its record: another component keeps the table orders\n$/,
  );
  expect(await writesOf(service, 'deploy')).toEqual([]);

  await service.aws.client(SNS).createTopic({ Name: 'theirs' });
  writeApp(service, {
    after: table('orders', { rangeKey: 'day' }),
    topic: { type: 'aws-sns-topic', inputs: { name: 'theirs' } },
  });
  const { stderr } = await components(service, 'deploy', { fails: true });
  expect(stderr).toContain('topic: The topic theirs exists, and is not in the state');
  expect(stderr).toContain('after: DynamoDB cannot change the keys');
  await components(service, 'remove');
  expect(await inventory(service)).toEqual(['topic theirs']);
});

test('names from the environment are not stored, and their resources are found without it', async () => {
  const service = await createService({ aws: true, files: { 'code/a.js': '1', 'code/.env': 'A=1' } });
  const name = '${env.NAME}';
  const alarm = {
    comparisonOperator: 'LessThanThreshold',
    threshold: 1,
    metricName: 'm',
    namespace: 'n',
    dimensions: [],
    period: 60,
    evaluationPeriods: 1,
    statistic: 'Sum',
  };
  writeApp(service, {
    table: table(name),
    bucket: { type: 'aws-s3-bucket', inputs: { name } },
    topic: { type: 'aws-sns-topic', inputs: { name, displayName: 'Shop' } },
    alarm: { type: 'aws-cloudwatch-metric-alarm', inputs: { alarmName: name, ...alarm } },
    role: { type: 'aws-iam-role', inputs: { name, service: 'lambda.amazonaws.com' } },
    fn: {
      type: 'aws-lambda',
      inputs: { name, handler: 'a.b', root: 'code', role: '${role}', env: { KEY: '${env.KEY}' } },
    },
  });
  const [first, second] = [uniqueName(), uniqueName()];
  for (const NAME of [first, second]) {
    const { output } = await components(service, 'deploy --region eu-west-1', { env: { NAME, KEY: 'hunter2"é' } });
    expect(output + service.read('.components/dev.eu-west-1.json')).not.toMatch(/test-[\da-f]{8}|hunter2/);
  }
  expect((await inventory(service, 'eu-west-1')).map((line) => line.slice(-second.length))).toEqual(
    Array(7).fill(second),
  );
  await components(service, 'remove --region eu-west-1');
  expect(await inventory(service, 'eu-west-1')).toEqual([]);
});

test("a renamed website's files are not data, but other objects are, over more than a page", async () => {
  const service = await createService({ aws: true, files: { 'site/index.html': 'Hi' } });
  const [first, second] = [uniqueName(), uniqueName()];
  for (const hostingDomain of [first, second]) {
    writeApp(service, { site: { type: 'static-website', inputs: { hostingDomain, aliasDomain: `www.${first}` } } });
    await components(service, 'deploy');
  }
  expect(await inventory(service)).toEqual([`bucket ${second}`, `bucket www.${first}`]);
  const s3 = service.aws.client(S3);
  expect(
    (await new S3({ ...service.aws.options(), forcePathStyle: true }).getBucketWebsite({ Bucket: `www.${first}` }))
      .RedirectAllRequestsTo,
  ).toEqual({ HostName: second });
  writeApp(service, {});
  const { stdout } = await components(service, 'plan');
  expect([stdout.includes(`bucket ${second}`), stdout.includes('--force')]).toEqual([true, false]);
  await s3.putBucketVersioning({ Bucket: second, VersioningConfiguration: { Status: 'Enabled' } });
  for (const Body of ['1', '2', '3']) await s3.putObject({ Bucket: second, Key: 'upload', Body });
  service.aws.intercept(
    (call, forward) =>
      call.action === 'ListObjectVersions' &&
      forward({ ...call, url: call.url.replace('max-keys=1000', 'max-keys=2') }),
  );
  expect((await components(service, 'remove', { fails: true })).stderr).toContain(`The bucket ${second} holds data`);
  await components(service, 'remove --force');
  expect(await inventory(service)).toEqual([]);
});

test('a function waits for its role and for a running update (injected answers), and drops a role it no longer needs', async () => {
  const service = await createService({ aws: true });
  const refusals = new Map([
    [
      'CreateFunction',
      ['InvalidParameterValueException', 'The role defined for the function cannot be assumed by Lambda.'],
    ],
    ['UpdateFunctionCode', ['ResourceConflictException', 'An update is in progress.']],
  ]);
  service.aws.intercept((call) => {
    const [code, message] = refusals.get(call.action) ?? [];
    return refusals.delete(call.action) && errorAnswer(call, code, message);
  });
  writeApp(service, { fn: { type: 'aws-lambda', inputs: { name: 'fn', handler: 'handler.main' } } });
  await components(service, 'deploy');
  const PolicyDocument = JSON.stringify({
    Version: '2012-10-17',
    Statement: [{ Effect: 'Allow', Action: 's3:GetObject', Resource: '*' }],
  });
  const { Policy } = await service.aws.client(IAM).createPolicy({ PolicyName: 'reader', PolicyDocument });
  writeApp(service, {
    fn: { type: 'aws-lambda', inputs: { name: 'fn', handler: 'handler.main', role: { arn: '${own.arn}' } } },
    own: {
      type: 'aws-iam-role',
      inputs: { name: 'own', service: 'lambda.amazonaws.com', policy: { arn: Policy!.Arn } },
    },
  });
  await components(service, 'deploy');
  expect([refusals.size, await inventory(service)]).toEqual([0, ['function fn', 'logs /aws/lambda/fn', 'role own']]);
  await components(service, 'remove');
  expect(await inventory(service)).toEqual([]);
});

test('a function stays in the state when the credentials lapse just after it was made (injected answers)', async () => {
  const service = await createService({ aws: true });
  writeApp(service, { fn: { type: 'aws-lambda', inputs: { handler: 'handler.main' } } });
  let isMade = false;
  const stop = service.aws.intercept((call) => {
    if (isMade) return errorAnswer(call, 'ExpiredTokenException', 'The token is expired.', 403);
    isMade = call.action === 'CreateFunction';
    return undefined;
  });
  await components(service, 'deploy', { fails: true });
  stop();
  await components(service, 'remove');
  expect([isMade, await inventory(service)]).toEqual([true, []]);
});

test('a public bucket waits until S3 knows it everywhere, and its block is lifted (injected answers)', async () => {
  const service = await createService({ aws: true });
  const refusals = new Map<string, [string, number]>([
    ['GetPublicAccessBlock', ['NoSuchBucket', 404]],
    ['PutPublicAccessBlock', ['OperationAborted', 409]],
    ['PutBucketPolicy', ['AccessDenied', 403]],
    ['PutBucketWebsite', ['NoSuchBucket', 404]],
  ]);
  service.aws.intercept((call) => {
    const [code, status] = refusals.get(call.action) ?? [];
    return refusals.delete(call.action) && errorAnswer(call, code, '', status);
  });
  writeApp(service, { bucket: { type: 'aws-s3-bucket', inputs: { website: {} } } });
  await components(service, 'deploy');
  expect([[...refusals.keys()], await writesOf(service, 'deploy')]).toEqual([[], []]);
});

test('a URL with a password is neither stored nor shown in the form in which SNS lists it (injected answers)', async () => {
  const service = await createService({ aws: true });
  service.aws.intercept((call) => call.action === 'Subscribe' && errorAnswer(call, 'InternalError', '', 500));
  const subscriptions = [{ protocol: 'https', endpoint: '${env.HOOK}' }];
  writeApp(service, { topic: { type: 'aws-sns-topic', inputs: { subscriptions } } });
  const env = { HOOK: 'https://me:pass@127.0.0.1/s3cret', AWS_MAX_ATTEMPTS: '1' };
  const { output } = await components(service, 'deploy', { env, fails: true });
  expect(service.read(STATE)).toContain('"subscription"');
  expect(output + service.read(STATE)).not.toContain('s3cret');
});

test("an old state.json is not imported with another account's credentials", async () => {
  const service = await createService({ aws: true });
  const state = { name: 'old', arn: 'arn:aws:iam::999988887777:role/old' };
  service.write(
    'state.json',
    JSON.stringify({ $: { serviceId: 'abcdefghij' }, 'app:a': { type: 'aws-iam-role', state } }),
  );
  writeApp(service, {});
  expect((await components(service, 'remove', { fails: true })).stderr).toContain(
    'belongs to AWS account 999988887777',
  );
  expect([service.exists('state.json'), service.exists(STATE)]).toEqual([true, false]);
});

test("a parent seeds its child's table, and settings that were changed by hand are put back", async () => {
  const seed = `exports.deploy = async (_, { children, log }) => {
    const db = await children.db;
    await db.fns.insert(db.inputs, { log, state: db.state, options: { tablename: 'orders', itemdata: { id: 'a' } } });
  };`;
  const service = await createService({ aws: true, files: { 'index.js': seed } });
  const routes = { '/': { any: { lambdaArn: 'arn:aws:lambda:us-east-1:123456789012:function:f' } } };
  writeApp(service, { db: table('orders'), api: { type: 'aws-apigateway', inputs: { name: 'api', routes } } });
  await components(service, 'deploy');
  expect((await service.aws.client(DynamoDB).scan({ TableName: 'orders' })).Items).toEqual([{ id: { S: 'a' } }]);

  const [gateway, iam, restApiId] = [
    service.aws.client(APIGateway),
    service.aws.client(IAM),
    outputsOf(service, 'api').id,
  ];
  const [{ RoleName }] = (await iam.listRoles({})).Roles!;
  await iam.deleteRolePolicy({ RoleName, PolicyName: 'component' });
  await gateway.deleteStage({ restApiId, stageName: 'dev' });
  await gateway.updateRestApi({ restApiId, patchOperations: [{ op: 'replace', path: '/name', value: 'other' }] });
  expect(await writesOf(service, 'deploy')).toEqual([
    'PutRolePolicy',
    `PATCH /restapis/${restApiId}`,
    `POST /restapis/${restApiId}/deployments`,
    'PutItem',
  ]);
});

test('the credentials of another account are refused, and so is a misspelt flag', async () => {
  const [service, other] = [await createService({ aws: true }), await createService({ aws: true })];
  writeApp(service, { db: table('orders') });
  await components(service, 'deploy');
  const { stderr } = await components(service, 'remove', { env: { AWS_ENDPOINT_URL: other.aws.url }, fails: true });
  expect(stderr).toContain(`belongs to AWS account ${service.aws.id}, but these credentials are of ${other.aws.id}`);
  expect((await components(service, 'remove --stgae prod', { fails: true })).stderr).toContain('Did you mean "stage"?');
  expect(await inventory(service)).toEqual(['table orders']);
  expect(other.aws.calls.map(({ action }) => action)).toEqual(['GetCallerIdentity']);
});

test('state moves to S3, where a teammate finds it, and its lock', async () => {
  const [service, teammate] = [await createService({ aws: true }), await createService()];
  const [s3, Bucket] = [service.aws.client(S3), uniqueName()];
  const asTeammate = (command: string, fails = false) =>
    components(teammate, command, { env: { AWS_ENDPOINT_URL: service.aws.url }, fails });
  await s3.createBucket({ Bucket });
  const children = { topic: { type: 'aws-sns-topic' } };
  writeApp(service, children);
  await components(service, 'deploy');
  for (const one of [service, teammate]) writeApp(one, children, { state: { bucket: Bucket } });
  await components(service, 'deploy');
  const stateWrites = service.aws.calls.filter(({ action }) => action === 'PutObject');
  expect(stateWrites.map(({ headers }) => headers['if-none-match'] ?? headers['if-match'])).toEqual(['*', '*']);

  const holder = { version: 1, user: 'ci', host: 'runner', pid: 1, command: 'deploy', since: '2026-01-01T00:00:00Z' };
  await s3.putObject({ Bucket, Key: 'components/app/dev.us-east-1.lock', Body: JSON.stringify(holder) });
  expect((await asTeammate('deploy', true)).stderr).toContain('locked by ci@runner (process 1, "deploy"');
  expect((await asTeammate('unlock')).stdout).toContain('Freed the lock of ci@runner');

  writeApp(service, children, { type: 'renamed', state: { bucket: Bucket } });
  expect((await components(service, 'deploy', { fails: true })).stderr).toContain('state.name to "app"');

  // Injected: S3 reports a concurrent write, and later loses its answer to a write that it has made.
  let puts = 0;
  service.aws.intercept(async (call, forward) => {
    if (call.action !== 'PutObject' || ![1, 3].includes(++puts)) return undefined;
    if (puts === 3) await forward(call);
    return puts === 1
      ? errorAnswer(call, 'ConditionalRequestConflict', '', 409)
      : errorAnswer(call, 'InternalError', '', 500);
  });
  await asTeammate('remove');
  expect([puts > 3, await inventory(service)]).toEqual([true, [`bucket ${Bucket}`]]);
  expect((await s3.listObjectsV2({ Bucket })).Contents!.map(({ Key }) => Key)).toEqual([
    'components/app/dev.us-east-1.json',
  ]);
});

test("the old project's state.json is imported, with its resources and without its secrets", async () => {
  const service = await createService({ example: 'components-billing-alarm', aws: true });
  service.write('state.json', readFileSync(join(__dirname, '../bed/components/fixtures/legacy-state.json')));
  await service.aws.client(CloudWatch).putMetricAlarm({
    AlarmName: 'billing-k3v9x0q2mz',
    Namespace: 'AWS/Billing',
    MetricName: 'EstimatedCharges',
    Statistic: 'Maximum',
    Period: 60,
    EvaluationPeriods: 1,
    Threshold: 5,
    ComparisonOperator: 'GreaterThanThreshold',
  });
  await service.aws.client(DynamoDB).createTable({
    TableName: 'charges',
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
  });
  expect((await components(service, 'plan')).stdout).toMatch(/change +billingAlarm[^]*remove +db .* table charges/);
  expect(service.exists('state.json')).toBe(true);
  await components(service, 'deploy');
  expect(await kindsIn(service)).toBe('alarm subscription topic');
  expect((await service.aws.client(CloudWatch).describeAlarms({})).MetricAlarms).toMatchObject([
    { AlarmName: 'billing-k3v9x0q2mz', Threshold: 20 },
  ]);
  expect([service.exists('state.json'), service.exists('state.json.imported')]).toEqual([false, true]);
  expect(service.read(STATE)).not.toContain('billing@example.com');
});
