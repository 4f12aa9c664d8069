// The scripts on the pages of these libraries run as they are written, and print what the page shows below them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CloudWatch } from '@aws-sdk/client-cloudwatch';
import { SSM } from '@aws-sdk/client-ssm';
import { createService, ROOT, type Service } from '../bed';
import { createStack } from '../bed/cloudwatch';

const PAGES = ['charts', 'cloudformation', 'cloudwatch', 'lookups'];
const REGION = 'eu-west-1';
const SCRIPT_AND_OUTPUT = /```js\n([^]*?)```(?:\s*```text\n([^]*?)```)?/g;

const scripts = PAGES.flatMap((page) =>
  readFileSync(join(ROOT, 'docs', `${page}.md`), 'utf8')
    .split(/^#+ /m)
    .flatMap((section) => {
      const [title] = section.split('\n', 1);
      return [...section.matchAll(SCRIPT_AND_OUTPUT)].map(([, code, output]) => ({ page, title, code, output }));
    }),
);

const Orders = {
  Type: 'AWS::DynamoDB::Table',
  Properties: {
    TableName: 'shop-dev-orders',
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
    KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
    StreamSpecification: { StreamViewType: 'NEW_IMAGE' },
  },
};

let service: Service;

beforeAll(async () => {
  const day = { rangeStart: '2026-07-01T00:00:00Z', rangeEnd: '2026-07-02T00:00:00Z', metrics: [] };
  service = await createService({ aws: true, files: { 'day.json': JSON.stringify(day) } });
  await createStack(service.aws, 'shop-dev', REGION, { Orders });
  await service.aws.client(SSM, REGION).putParameter({ Name: '/shop/currency', Type: 'String', Value: 'EUR' });
  await service.aws.client(CloudWatch, REGION).putMetricData({
    Namespace: 'AWS/SQS',
    MetricData: [
      {
        MetricName: 'ApproximateNumberOfMessagesVisible',
        Dimensions: [{ Name: 'QueueName', Value: 'parked' }],
        Timestamp: new Date(),
        Value: 7,
      },
    ],
  });
});

test.each(scripts)('the script under "$title" in $page.md runs as written', async ({ code, output }) => {
  service.write('script.js', code);
  const { stdout, stderr } = await service.node('script.js');
  expect(stderr).toBe('');
  if (output !== undefined) expect(stdout.trim()).toBe(output.trim());
});
