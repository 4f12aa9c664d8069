import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { DynamoDB, paginateScan } from '@aws-sdk/client-dynamodb';
import fc from 'fast-check';
import { protectedStageOf } from '../../packages/copy-data/src/protected-table';
import { createService, errorAnswer, jsonAnswer, type AwsAccount } from '../bed';

const COPY = 'copy-data -s production -t dev --resource Orders';
const orders = (count: number) =>
  Array.from({ length: count }, (_, n) => ({ id: { S: `o${String(n).padStart(5, '0')}` }, total: { N: String(n) } }));
const tableProperties = (TableName: string) => ({
  TableName,
  BillingMode: 'PAY_PER_REQUEST' as const,
  AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' as const }],
  KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' as const }],
});

/** A stack whose tables are named `<stack>.<logical id>` and hold these items. */
async function deploy(aws: AwsAccount, StackName: string, tables: Record<string, object[]>, region?: string) {
  const resources = Object.keys(tables).map((id) => [
    id,
    { Type: 'AWS::DynamoDB::Table', Properties: tableProperties(`${StackName}.${id}`) },
  ]);
  await aws
    .client(CloudFormation, region)
    .createStack({ StackName, TemplateBody: JSON.stringify({ Resources: Object.fromEntries(resources) }) });
  const dynamo = aws.client(DynamoDB, region);
  for (const [id, items] of Object.entries(tables)) {
    for (let at = 0; at < items.length; at += 25) {
      const puts = items.slice(at, at + 25).map((Item) => ({ PutRequest: { Item } }));
      await dynamo.batchWriteItem({ RequestItems: { [`${StackName}.${id}`]: puts as never } });
    }
  }
}

async function itemsOf(aws: AwsAccount, TableName: string, region?: string) {
  const items = [];
  for await (const page of paginateScan({ client: aws.client(DynamoDB, region) }, { TableName }))
    items.push(...page.Items!);
  return items.sort((a, b) => a.id.S.localeCompare(b.id.S));
}

async function shop(production: Record<string, object[]>, dev: Record<string, object[]> = { Orders: [] }) {
  const service = await createService({ example: 'copy-data', aws: true });
  await deploy(service.aws, 'shop-production', production);
  await deploy(service.aws, 'shop-dev', dev);
  return service;
}

test('--all copies exact values without the personal ones, through injected leftovers and throttling', async () => {
  const exact = {
    id: { S: 'z' },
    big: { N: '9'.repeat(38) },
    bytes: { B: Uint8Array.of(0, 255) },
    tags: { NS: ['1'] },
  };
  const customers = [
    { id: { S: 'a' }, name: { S: 'Real name' }, email: { S: 'a@example.com' } },
    { id: { S: 'b' }, deleted: { BOOL: true } },
  ];
  const service = await shop({ Orders: [...orders(150), exact], Customers: customers }, { Orders: [], Customers: [] });
  let writes = 0;
  service.aws.intercept((call) => {
    if (call.action !== 'BatchWriteItem' || ++writes > 4) return undefined;
    if (writes % 2) return errorAnswer(call, 'ProvisionedThroughputExceededException');
    return jsonAnswer({ UnprocessedItems: JSON.parse(call.body).RequestItems });
  });
  const { output } = await service.sls('copy-data -s production -t dev --all --omit email,fone --transform scrub.mjs', {
    env: { AWS_MAX_ATTEMPTS: '1' },
  });
  expect(await itemsOf(service.aws, 'shop-dev.Orders')).toEqual([...orders(150), exact]);
  expect(await itemsOf(service.aws, 'shop-dev.Customers')).toEqual([{ id: { S: 'a' }, name: { S: 'Customer a' } }]);
  expect(output).toContain('Orders: copied 151 items');
  expect(output).toContain('no item had "fone"');
  const written = service.aws.calls.filter(({ action }) => !/^(Scan|Describe|List)/.test(action));
  expect(written.filter(({ body }) => /production|Real name|example\.com/.test(body))).toEqual([]);
});

test('a transform that drops every item gets a warning', async () => {
  const service = await shop({ Orders: orders(3) }, { Orders: [] });
  service.write('forgetful.js', 'module.exports = (item) => { delete item.total; };');
  expect((await service.sls(`${COPY} --transform forgetful.js`)).output).toContain('dropped every item');
});

test('nothing is written by a dry run, or after a failed check', async () => {
  const service = await shop({ Orders: orders(3) }, { Orders: orders(1) });
  const refusal = async (command: string) => (await service.sls(command, { fails: true })).output;
  expect((await service.sls(`${COPY} --dry-run`)).stdout).toMatch(
    /shop-production\.Orders.*about 3 items\n.*shop-dev\.Orders.*holds data/,
  );
  expect(await refusal(COPY)).toContain('--yes');
  expect(await refusal(`${COPY} --yes --omit email total`)).toContain('"total" belongs to no option');
  expect(await refusal(`${COPY} --resume`)).toContain('no stopped copy');
  expect(
    await refusal(`${COPY} --target-table shop-production.Orders --target-endpoint ${service.aws.url} --yes`),
  ).toContain('both source and target');
  expect(service.aws.calls.map(({ action }) => action)).not.toContain('BatchWriteItem');
});

test('a copy killed at seeded moments is resumed, and every item arrives', async () => {
  const service = await shop({ Orders: orders(800) });
  const command = `${COPY} --segments 8 --rate 400`;
  const moments = fc.sample(
    fc.noBias(fc.record({ write: fc.integer({ min: 3, max: 9 }), isApplied: fc.boolean() })),
    3,
  );
  for (const [round, { write, isApplied }] of moments.entries()) {
    const running = service.startSls(round === 0 ? command : `${command} --resume`);
    let writes = 0;
    const end = service.aws.intercept(async (call, forward) => {
      if (call.action !== 'BatchWriteItem' || ++writes < write) return undefined;
      if (isApplied) await forward(call);
      await running.stop('SIGKILL');
      return { status: 500 };
    });
    expect((await running.finished).signal).toBe('SIGKILL');
    end();
  }
  await service.sls(`${command} --resume`);
  expect(await itemsOf(service.aws, 'shop-dev.Orders')).toEqual(orders(800));
  expect(readdirSync(join(service.dir, '.serverless/copy-data')).filter((name) => name.endsWith('.json'))).toEqual([]);
});

test('Ctrl-C and an injected denial each say what was copied, and --resume skips it', async () => {
  const service = await shop({ Orders: orders(600) });
  const command = `${COPY} --segments 1 --omit note`;
  const running = service.startSls(command);
  let writes = 0;
  // The first page has 20 batches.
  let end = service.aws.intercept(
    async ({ action }) =>
      action === 'BatchWriteItem' && ++writes > 20 && (await running.stop('SIGINT'), { status: 500 }),
  );
  expect(await running.finished).toMatchObject({
    code: 130,
    stderr: expect.stringMatching(/Orders: 500 items\n.*--resume/),
  });
  end();

  expect((await service.sls(command, { fails: true })).output).toMatch(
    /Without --resume, this one starts over[^]*--yes/,
  );
  expect((await service.sls(`${COPY} --resume`, { fails: true })).output).toContain(
    'ran with --segments 1 --omit note',
  );
  end = service.aws.intercept((call) => call.action === 'BatchWriteItem' && errorAnswer(call, 'AccessDeniedException'));
  expect((await service.sls(`${command} --resume`, { fails: true })).output).toMatch(
    /Allow dynamodb:BatchWriteItem[^]*Orders: 500 items/,
  );
  end();

  service.aws.calls.length = 0;
  expect((await service.sls(`${command} --resume`)).output).toContain('no item since --resume had "note"');
  expect(service.aws.calls.filter(({ action }) => action === 'BatchWriteItem')).toHaveLength(4);
  expect(await itemsOf(service.aws, 'shop-dev.Orders')).toEqual(orders(600));
});

test("shards fill a stack of the user's own name, in another region and under another profile", async () => {
  const config = { plugins: ['serverless-stagekit'], provider: { stackName: '${sls:stage}-store' } };
  const service = await createService({ aws: true, config });
  service.write('../home/.aws/credentials', '[other]\naws_access_key_id = other\naws_secret_access_key = testing\n');
  await deploy(service.aws, 'production-store', { Orders: orders(60) });
  await deploy(service.aws, 'dev-store', { Orders: [] }, 'eu-west-1');
  const command = `${COPY} --target-region eu-west-1 --target-profile other --yes --shard`;
  expect((await service.sls(`${command.replace('other', 'ohter')} 1/2`, { fails: true })).output).toContain(
    '--target-profile ohter gives no credentials',
  );
  expect((await service.sls(`${command} 1/2`)).output).not.toContain('Multiple credential sources');
  expect((await itemsOf(service.aws, 'dev-store.Orders', 'eu-west-1')).length).toBeLessThan(60);
  await service.sls(`${command} 2/2`);
  expect(await itemsOf(service.aws, 'dev-store.Orders', 'eu-west-1')).toEqual(orders(60));
  const signers = new Set(service.aws.calls.map(({ region, accessKey }) => `${region} ${accessKey}`));
  expect(signers).toEqual(new Set(['us-east-1 testing', 'eu-west-1 other']));
});

test('--limit fills a table of the same name at another endpoint', async () => {
  const service = await shop({ Orders: orders(100) });
  const local = (await createService({ aws: true })).aws;
  await local.client(DynamoDB).createTable(tableProperties('shop-production.Orders'));
  await service.sls(`copy-data -s production --resource Orders --target-endpoint ${local.url} --limit 40`);
  expect(await itemsOf(local, 'shop-production.Orders')).toHaveLength(40);
});

test('a protected stage is written only with --stage, and the first line, the question and the last give the route', async () => {
  const service = await shop({ Orders: orders(1) }, { Orders: orders(3) });
  service.write('serverless.yml', service.read('serverless.yml').replace('name: aws', 'name: aws\n  stage: dev'));
  const route = /from stage dev \(table "shop-dev.Orders".* to stage production \(table "shop-production.Orders"/g;
  expect((await service.sls('copy-data -t production --all -y', { fails: true })).output).toContain('--stage (-s)');
  expect((await service.sls('copy-data -s dev -t production --all', { fails: true })).output.match(route)).toHaveLength(
    2,
  );
  expect(await itemsOf(service.aws, 'shop-production.Orders')).toEqual(orders(1));
  expect((await service.sls('copy-data -s dev -t production --all -y')).output.match(route)).toHaveLength(2);
  expect(await itemsOf(service.aws, 'shop-production.Orders')).toEqual(orders(3));
});

describe('a target that is named by hand', () => {
  const BY_HAND = 'copy-data --resource Orders --target-table shop-production.Orders -y';
  const ownerOf = (
    aws: AwsAccount,
    protect: string[],
    name = 'shop-production.Orders',
    replicaRegions: string[] = [],
  ) =>
    protectedStageOf(
      { name, replicaRegions },
      { aws: aws.options(), service: 'shop', protect, stackNameOf: async (stage: string) => `shop-${stage}` },
    );

  test("is guarded when it is a protected stage's table, whatever -t says", async () => {
    const service = await shop({ Orders: orders(1) }, { Orders: orders(3) });
    const { output } = await service.sls(`${BY_HAND} -t staging`, { fails: true });
    expect(output).toContain('stage production is in custom.stagekit.protect');
    expect(await itemsOf(service.aws, 'shop-production.Orders')).toEqual(orders(1));
    expect((await service.sls(`${BY_HAND} -s dev`)).output).toContain('to stage production (table');
  });

  test('is written with a warning when the protected stacks may not be read (injected)', async () => {
    const service = await shop({ Orders: orders(1) }, { Orders: orders(3) });
    service.aws.intercept(
      (call) => call.body.includes('StackName=shop-production') && errorAnswer(call, 'AccessDenied', 'No.', 403),
    );
    expect((await service.sls(BY_HAND)).output).toMatch(/custom.stagekit.protect cannot guard.*ListStackResources/);
    expect(await itemsOf(service.aws, 'shop-production.Orders')).toEqual(orders(3));
  });

  test('is found by a pattern and through a replica, and no other table is', async () => {
    const { aws } = await shop({ Orders: [] });
    await deploy(aws, 'shop-live', { Orders: [] }, 'eu-west-1');
    expect(await ownerOf(aws, ['undeployed', 'prod*'])).toEqual({ stage: 'production' });
    expect(await ownerOf(aws, ['live'], 'shop-live.Orders', ['eu-west-1'])).toEqual({ stage: 'live' });
    expect(await ownerOf(aws, ['prod*', 'live'], 'shop-dev.Orders')).toEqual({});
  });
});

test('a shard warns that it cannot see all collisions of a transform that changes keys', async () => {
  const service = await shop({ Orders: orders(40) });
  service.write('rename.js', "module.exports = (item) => ({ ...item, id: { S: 'new-' + item.id.S } });");
  const { output } = await service.sls(`${COPY} --shard 1/2 --transform rename.js`);
  expect(output.match(/--transform rename.js changes keys.*other shards/g)).toHaveLength(1);
});
