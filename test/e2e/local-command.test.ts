import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { S3 } from '@aws-sdk/client-s3';
import { SQS } from '@aws-sdk/client-sqs';
import { HOSTS, type Host, type Service } from '../bed';
import { clientOptions, localService, plugins, startCommand, startStack, table } from './local-client';
import { until, withMoto, type Server } from './local-client';

/** The processes below one, each as [id, command line]. */
function descendantsOf(pid: number | undefined): [number, string][] {
  const rows = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' }).trim().split('\n');
  const all = rows.map((row) => /(\d+) +(\d+) (.*)/.exec(row)!);
  const below = (parent: unknown): [number, string][] =>
    all.filter((row) => row[2] === String(parent)).flatMap(([, id, , args]) => [[Number(id), args], ...below(id)]);
  return below(pid);
}
const engineOf = ({ run }: Server) =>
  descendantsOf(run.child.pid).findLast(([, args]) => args.includes('moto_server'))!;

describe('examples/local', () => {
  let service: Service;
  let server: Server;
  let env: Record<string, string>;
  let dynamo: DynamoDB;
  const ids = async () => (await dynamo.scan({ TableName: env.TABLE })).Items?.map(({ id }) => id.S).sort();

  beforeAll(async () => {
    service = await localService({ example: 'local', aws: true });
    server = await startCommand(service);
    env = JSON.parse((await service.sls('export-env --local --format json')).stdout);
    dynamo = new DynamoDB(clientOptions(server.endpoint));
  });

  test('export-env --local gives the running resources and the given values, without AWS', () => {
    expect(env).toMatchObject({
      QUEUE_URL: `${server.endpoint}/123456789012/notes-dev-Jobs-9dc2771d`,
      COLOUR: 'teal',
      CURRENCY: 'EUR',
      AUDIT_TOPIC: expect.stringMatching(/:audit$/),
      AWS_ENDPOINT_URL: server.endpoint,
    });
    expect(service.aws.allCalls).toEqual([]);
  });

  test('a bucket is seeded from a folder, with content types', async () => {
    const object = await new S3(clientOptions(server.endpoint)).getObject({ Bucket: env.BUCKET, Key: 'hello.txt' });
    expect(await object.Body?.transformToString()).toBe('Hello\n');
    expect(object.ContentType).toBe('text/plain');
  });

  test('what invoke local --local sends is delivered, in one line of the log', async () => {
    await service.sls([
      'invoke',
      'local',
      '--local',
      '-f',
      'submit',
      '-d',
      '{"body":"a job"}',
      '--aws-profile',
      'absent',
    ]);
    await server.run.untilOutput(/sqs notes-dev-Jobs-\w+ → work: 1 message, ok \(\d+ ms\)/);
    await server.run.untilOutput(/Working on a job/);
  });

  test('copy-data --target-endpoint finds the local table by its logical id', async () => {
    const source = service.aws.client(DynamoDB);
    await source.createTable({ TableName: 'deployed', ...table().Properties } as never);
    await source.putItem({ TableName: 'deployed', Item: { id: { S: 'copied' } } });
    // The source stage's variables would be asked of AWS.
    service.write('source.yml', service.read('serverless.yml').replace(/\$\{.*\}/g, 'deployed'));
    await service.sls(
      `copy-data --config source.yml --source-table deployed --resource Notes --target-endpoint ${server.endpoint} --yes`,
    );
    expect(await ids()).toEqual(['copied', 'welcome']);
  });

  test('an edit adds a queue, its consumer and an index, and the data stays', async () => {
    await dynamo.deleteItem({ TableName: env.TABLE, Key: { id: { S: 'welcome' } } });
    const before = await ids();
    const index =
      '{ IndexName: again, KeySchema: [{ AttributeName: id, KeyType: HASH }], Projection: { ProjectionType: ALL } }';
    const edited = service
      .read('serverless.yml')
      .replace('arn: !GetAtt Jobs.Arn', '$&\n      - sqs: arn:aws:sqs:us-east-1:123456789012:added')
      .replace('BillingMode: PAY_PER_REQUEST', `$&\n        GlobalSecondaryIndexes: [${index}]`);
    service.write('serverless.yml', edited);
    const sqs = new SQS(clientOptions(server.endpoint));
    const { QueueUrl } = await until(() => sqs.getQueueUrl({ QueueName: 'added' }).catch(() => undefined));
    await sqs.sendMessage({ QueueUrl, MessageBody: 'more' });
    await server.run.untilOutput(/sqs added → work: 1 message, ok/);
    expect(await ids()).toEqual(before);
    expect((await dynamo.scan({ TableName: env.TABLE, IndexName: 'again' })).Count).toBe(before?.length);
  });

  test('a table still takes writes after edits that turn its stream on and off', async () => {
    const plain = service.read('serverless.yml');
    const reloaded = async (text: string, queueName: string) => {
      service.write('serverless.yml', text.replace(':added', `:${queueName}`));
      await until(() =>
        new SQS(clientOptions(server.endpoint)).getQueueUrl({ QueueName: queueName }).catch(() => undefined),
      );
    };
    await reloaded(
      plain.replace('BillingMode', 'StreamSpecification: { StreamViewType: KEYS_ONLY }\n        $&'),
      'on',
    );
    expect((await dynamo.describeTable({ TableName: env.TABLE })).Table?.StreamSpecification?.StreamViewType).toBe(
      'KEYS_ONLY',
    );
    await reloaded(plain, 'off');
    await dynamo.putItem({ TableName: env.TABLE, Item: { id: { S: 'later' } } });
    expect(await ids()).toContain('later');
  });

  test('the command says so and fails when the engine dies', async () => {
    process.kill(engineOf(server)[0], 'SIGKILL');
    const { code, output } = await server.run.finished;
    expect(output).toContain('The local engine, moto, has ended');
    expect(code).toBe(1);
  });

  test('no delivery was logged a second time as a request', () => {
    expect(server.run.output).not.toContain('/invocations');
  });

  test('another terminal is told to start the server when none is running', async () => {
    const { output } = await service.sls('invoke local --local -f work', { fails: true });
    expect(output).toContain('Start "sls offline start --local --stage dev"');
  });
});

test('the engine does not outlive a command that is killed', async () => {
  const server = await startCommand(await localService({ config: { plugins } }));
  const engine = `http://127.0.0.1:${/-p (\d+)/.exec(engineOf(server)[1])?.[1]}/moto-api/`;
  const answers = () =>
    fetch(engine).then(
      ({ ok }) => ok,
      () => false,
    );
  expect(await answers()).toBe(true);
  server.run.child.kill('SIGKILL');
  await until(async () => !(await answers()));
});

test.each(Object.keys(HOSTS) as Host[])(
  'on %s, only a missing value without a fallback shows the line to add',
  async (host) => {
    const environment = {
      GIVEN: '${ssm:/given} ${cf:billing.Currency} ${aws:accountId}',
      FALLBACKS: "${ssm:/size, 'small'} ${s3:bucket/key, 'none'} ${cf:billing.Other, 'x'}",
      PARAMETER: '${ssm:/flavour}',
      OUTPUT: '${cf:billing.Missing}',
    };
    const files = { 'local.yml': 'parameters: { /given: a }\noutputs: { billing: { Currency: EUR } }' };
    const custom = { stagekit: { local: '${file(local.yml)}' } };
    const service = await localService({ host, files, config: { plugins, custom, provider: { environment } } });
    const { output } = await service.sls('offline start --local', { fails: true });
    expect(output.match(/(?<=local: +)\w+: \{.*/g)).toEqual([
      'parameters: { "/flavour": <value> }',
      'outputs: { "billing": { "Missing": <value> } }',
    ]);
    expect(output).not.toMatch(/GIVEN|FALLBACKS/);
    expect(service.aws.allCalls).toEqual([]);
  },
);

test('on an engine of the user, a table that exists is kept and not seeded', async () => {
  const service = await localService({ example: 'local-engines' });
  const TableName = `kept-${randomUUID()}`;
  service.write(
    'serverless.yml',
    service.read('serverless.yml').replace('BillingMode', `TableName: ${TableName}\n        $&`),
  );
  const engine = process.env.STAGEKIT_MOTO_URL!;
  const dynamo = new DynamoDB(clientOptions(engine));
  await dynamo.createTable({ TableName, ...table().Properties } as never);
  await dynamo.putItem({ TableName, Item: { id: { S: 'mine' } } });
  // With an engine for each service that is used, moto is not needed.
  const stack = await startStack(service, { DYNAMODB_URL: engine, SQS_URL: engine, MOTO_SERVER: 'absent' });
  try {
    const sqs = new SQS(clientOptions(engine));
    const { QueueUrl } = await sqs.getQueueUrl({ QueueName: 'engines-jobs' });
    await sqs.sendMessage({ QueueUrl, MessageBody: 'straight to the engine' });
    await stack.settled();
    expect(await stack.invocations('work')).toHaveLength(1);
    expect((await dynamo.scan({ TableName })).Items).toEqual([{ id: { S: 'mine' } }]);
  } finally {
    await stack.stop();
  }
});

test('start rejects with the reason when the engine cannot be run', async () => {
  const service = await localService({ config: { plugins } });
  await expect(startStack(service, { MOTO_SERVER: 'absent' })).rejects.toThrow(/absent did not start. Set MOTO_SERVER/);
});

test("the shop's own integration test passes under node:test", async () => {
  const service = await localService({ example: 'shop' });
  const { stdout } = await service.node(['--test-reporter=tap', 'test/orders.test.js'], { env: await withMoto() });
  expect(stdout).toContain('# pass 2');
  expect(service.aws.allCalls).toEqual([]);
});

test('--local without the offline plugin says which one to add', async () => {
  const service = await localService({ config: { plugins: ['serverless-stagekit/local'] } });
  const { output } = await service.sls('offline start --local', { fails: true });
  expect(output).toContain('Add "serverless-stagekit/offline" to plugins.');
});
