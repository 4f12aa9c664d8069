// One small service that uses every plugin, and one check of each. It runs on each host and after each way to install.
import { join } from 'node:path';
import { CloudWatchLogs } from '@aws-sdk/client-cloudwatch-logs';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { S3 } from '@aws-sdk/client-s3';
import { SQS } from '@aws-sdk/client-sqs';
import { ROOT, type Service, type ServiceOptions } from '../bed';
import { deployedVariables, invokePackaged } from '../bed/deployed';
import { clientOptions, startCommand, table } from '../e2e/local-client';

const PASSWORD = 'correct-horse-battery';
const ORDER = { id: { S: '1042' } };

const HANDLER = `exports.main = async (event) => {
  if (event.Records) console.log('delivered', event.Records[0].body);
  return { statusCode: 200, body: process.env.PASSWORD };
};`;

export const everyPlugin = (plugins = ['serverless-stagekit']): ServiceOptions => ({
  aws: true,
  files: { 'handler.js': HANDLER, '.env': 'GREETING=hello\n', 'tools/notes.txt': 'a layer' },
  config: {
    plugins,
    configValidationMode: 'error',
    provider: {
      runtime: 'nodejs22.x',
      deploymentBucket: { name: 'shop-deployments-${aws:accountId}' },
      environment: { PASSWORD: '${secrets:password}', TABLE: '#{Orders}', QUEUE: { Ref: 'Jobs' } },
    },
    custom: {
      stagekit: { protect: ['dev'] },
      dotenv: { schema: { GREETING: { type: 'string' }, RETRIES: { type: 'number', default: 3 } } },
      encryption: { transparent: true },
      alerts: { topics: { alarm: 'alarms' }, alarms: ['functionErrors'] },
    },
    layers: { tools: { path: 'tools' } },
    functions: {
      api: {
        handler: 'handler.main',
        events: [{ http: 'GET /orders' }, { sqs: { arn: { 'Fn::GetAtt': ['Jobs', 'Arn'] } } }],
      },
    },
    resources: {
      Resources: {
        Orders: table({ TableName: 'orders' }),
        Archive: table({ TableName: 'archive' }),
        Jobs: { Type: 'AWS::SQS::Queue' },
      },
    },
  },
});

export async function deploy(service: Service): Promise<void> {
  await service.node([join(ROOT, 'dist/umbrella/cli.js'), 'secrets', 'set', 'password'], { input: PASSWORD });
  await service.sls('deploy');
}

const json = async (service: Service, command: string) => JSON.parse((await service.sls(command)).stdout);

/** Each takes the deployed service, and none depends on another. */
export const CHECKS: Record<string, (service: Service) => Promise<void>> = {
  async "dotenv ships a file's value and its schema's default, and not the file"(service) {
    expect(await deployedVariables(service, 'shop-dev-api')).toMatchObject({ GREETING: 'hello', RETRIES: '3' });
    expect(Object.keys(service.zip())).not.toContain('.env');
  },

  async 'encrypted ships ciphertext, which its wrapper opens for the handler'(service) {
    expect(JSON.stringify(await deployedVariables(service, 'shop-dev-api'))).not.toContain(PASSWORD);
    expect((await invokePackaged(service, 'shop-dev-api', {})).body).toBe(PASSWORD);
  },

  async 'sub-variables writes Fn::Sub'(service) {
    expect(service.packagedEnvironment().TABLE).toEqual({ 'Fn::Sub': '${Orders}' });
  },

  async 'deployment-bucket makes the bucket'(service) {
    const { Buckets } = await service.aws.client(S3).listBuckets();
    expect(Buckets).toMatchObject([{ Name: expect.stringMatching(/^shop-deployments-\d{12}$/) }]);
  },

  async 'alarms watches the function'(service) {
    expect(service.template().Resources.ApiFunctionErrorsAlarm.Properties).toMatchObject({ MetricName: 'Errors' });
  },

  async 'plan finds no change straight after a deploy'(service) {
    const plan = await json(service, 'plan --exit-code --format json');
    expect(plan).toMatchObject({ deployed: true, changes: [], permissions: [], outputs: [] });
  },

  async 'export-env resolves the environment'(service) {
    expect(await json(service, 'export-env --format json --filename -')).toMatchObject({ TABLE: 'orders', PASSWORD });
  },

  async 'metrics reads its charts'(service) {
    expect((await json(service, 'metrics --format json')).metrics.length).toBeGreaterThan(0);
  },

  async 'logs shows a line'(service) {
    const stream = { logGroupName: '/aws/lambda/shop-dev-api', logStreamName: 'first' };
    const logEvents = [{ timestamp: Date.now() - 1000, message: 'Order 1042 placed' }];
    await service.aws.client(CloudWatchLogs).putLogEvents({ ...stream, logEvents });
    expect(await json(service, 'logs --format json')).toMatchObject({ function: 'api', message: 'Order 1042 placed' });
  },

  async 'copy-data copies an item'(service) {
    const dynamoDb = service.aws.client(DynamoDB);
    await dynamoDb.putItem({ TableName: 'orders', Item: ORDER });
    await service.sls('copy-data --stage dev --resource Orders --target-table archive');
    expect((await dynamoDb.scan({ TableName: 'archive' })).Items).toEqual([ORDER]);
  },

  async 'offline answers a request, and local delivers a message'(service) {
    const { run, endpoint } = await startCommand(service);
    const [url] = await run.untilOutput(/http\S+\/orders/);
    expect(await (await fetch(url)).text()).toBe(PASSWORD);
    const sqs = new SQS({ ...clientOptions(endpoint), useQueueUrlAsEndpoint: false });
    const { QueueUrls } = await sqs.listQueues();
    await sqs.sendMessage({ QueueUrl: QueueUrls![0], MessageBody: 'job-1' });
    await run.untilOutput(/delivered job-1/);
    await run.stop('SIGINT');
  },
};
