import { createHmac, randomBytes } from 'node:crypto';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import type { Service } from '../bed';
import { loadSampleTraffic } from '../bed/cloudwatch/sample-traffic';
import { deployedVariables, invokePackaged, standInForQueue } from '../bed/deployed';
import { runLocally } from './local';
import { check, command, heading, say, sls } from './voice';

async function deploy(service: Service, secret: string): Promise<void> {
  heading('Deploy a copy of examples/shop');
  service.write('.env.dev.local', `PAYMENT_KEY=${secret}\n`);
  say('A random PAYMENT_KEY is now in .env.dev.local.');
  await sls(service, 'deploy --stage dev');
}

/** The emulator would try to run the stream's function in Docker, so the table is made again without one. */
async function dropStream(service: Service, TableName: string): Promise<void> {
  const dynamo = service.aws.client(DynamoDB);
  const { KeySchema, AttributeDefinitions } = (await dynamo.deleteTable({ TableName })).TableDescription ?? {};
  await dynamo.createTable({ TableName, KeySchema, AttributeDefinitions, BillingMode: 'PAY_PER_REQUEST' });
}

async function showSecret(service: Service, secret: string): Promise<void> {
  heading('The secret is deployed as ciphertext');
  const variables = await deployedVariables(service, 'shop-dev-charge');
  say(`Lambda holds PAYMENT_KEY=${variables.PAYMENT_KEY.slice(0, 60)}…`);
  const shipped = [JSON.stringify([variables, service.template()]), service.read('.serverless/serverless-state.json')];
  const texts = [...shipped, ...Object.values(service.zip()).map(String)];
  check(
    !texts.some((text) => text.includes(secret)),
    'The plaintext is not in Lambda, the template, the state file or the zip.',
  );

  heading('The packaged handlers open it');
  const Records = standInForQueue(service);
  await dropStream(service, variables.ORDERS_TABLE);
  const placed = await invokePackaged(service, 'shop-dev-place', { queryStringParameters: { cents: '1999' } });
  const { id } = JSON.parse(placed.body);
  await invokePackaged(service, 'shop-dev-bill', { Records: [{ dynamodb: { Keys: { id: { S: id } } } }] });
  await invokePackaged(service, 'shop-dev-charge', { Records });
  const { body } = await invokePackaged(service, 'shop-dev-show', { pathParameters: { id } });
  say(`place, bill, charge and show ran from the zip, with the deployed variables:\n${body}`);
  const expected = createHmac('sha256', secret).update(id).digest('hex');
  check(JSON.parse(body).signature === expected, 'The order is signed with the plaintext of PAYMENT_KEY.');
}

async function exportEnvironment(service: Service): Promise<void> {
  heading('Export the deployed environment for local tools');
  await sls(service, 'export-env --stage dev --filename .env.exported');
  command('cat .env.exported');
  say(service.read('.env.exported').trimEnd());
}

async function showMetrics(service: Service): Promise<void> {
  heading('See its metrics');
  await loadSampleTraffic(service.aws, {
    api: { name: 'dev-shop', stage: 'dev' },
    functions: [
      { name: 'shop-dev-show', routes: ['GET /orders/{id}'] },
      { name: 'shop-dev-place', routes: ['POST /orders'] },
      { name: 'shop-dev-bill' },
      { name: 'shop-dev-charge' },
    ],
  });
  say('A day of sample traffic is now in the emulator. It is made up: no function ran for it.');
  const charts = await sls(service, 'metrics --stage dev');

  heading('Follow the top error to its request');
  const [, args = '', requestId = ''] = /sls (logs -f \w+ --request ([\w-]+)[\w :-]*)/.exec(charts) ?? [];
  check(requestId !== '', 'Each top error came with the command that shows its latest request.');
  const lines = await sls(service, args);
  check(/START[^]*ERROR[^]*REPORT/.test(lines), 'That is the request from its start to its report, with its error.');
}

async function showPlan(service: Service): Promise<void> {
  heading('Plan a change that would lose the orders');
  const config = service.read('serverless.yml');
  service.write('serverless.yml', config.replaceAll('AttributeName: id', 'AttributeName: orderId'));
  say("The table's key is now orderId in place of id. CloudFormation would make a new table and delete the old one.");
  const output = await sls(service, 'plan --stage dev', 1);
  check(output.includes('The table Orders will be replaced'), 'The plan caught the replacement, and exited with 1.');
  service.write('serverless.yml', config);
}

export async function tour(service: Service): Promise<void> {
  const secret = randomBytes(24).toString('hex');
  await runLocally(service);
  await deploy(service, secret);
  await showSecret(service, secret);
  await exportEnvironment(service);
  await showPlan(service);
  await showMetrics(service);
  heading('Done. To use the suite in your own service, see README.md.');
}
