// One service with every kind of event. The shapes are those of the public recordings of real AWS.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { Readable } from 'node:stream';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { EventBridge } from '@aws-sdk/client-eventbridge';
import { Lambda } from '@aws-sdk/client-lambda';
import { S3 } from '@aws-sdk/client-s3';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SNS } from '@aws-sdk/client-sns';
import { SQS } from '@aws-sdk/client-sqs';
import { SSM } from '@aws-sdk/client-ssm';
import type { Stack } from 'serverless-stagekit/testing';
import type { Service } from '../bed';
import { arn, clientOptions, localService, plugins, queue, ref, startStack, table } from './local-client';

const on = (type: string, event: unknown, handler = 'handler.main') => ({ handler, events: [{ [type]: event }] });
const changes = { type: 'dynamodb', arn: arn('Orders', 'StreamArn') };
const FOREIGN_TOPIC = 'arn:aws:sns:us-west-2:999999999999:prices';

const Resources = {
  Orders: table({ StreamSpecification: { StreamViewType: 'NEW_IMAGE' } }),
  Jobs: queue({ VisibilityTimeout: 600, RedrivePolicy: { deadLetterTargetArn: '#{Dead.Arn}', maxReceiveCount: 1 } }),
  Dead: queue(),
  Steps: queue({ FifoQueue: true, ContentBasedDeduplication: true }),
  Inbox: queue(),
  Clicks: { Type: 'AWS::Kinesis::Stream', Properties: { ShardCount: 2 } },
  Files: {
    Type: 'AWS::S3::Bucket',
    Properties: { NotificationConfiguration: { EventBridgeConfiguration: { EventBridgeEnabled: true } } },
  },
  Token: { Type: 'AWS::SecretsManager::Secret', Properties: { GenerateSecretString: { PasswordLength: 12 } } },
  RawSales: {
    Type: 'AWS::SNS::Subscription',
    Properties: {
      TopicArn: ref('SNSTopicSales'),
      Protocol: 'sqs',
      Endpoint: arn('Inbox'),
      RawMessageDelivery: true,
      FilterPolicy: { shop: [{ wildcard: 's*h' }] },
    },
  },
  ToInbox: {
    Type: 'AWS::Events::Rule',
    Properties: {
      EventPattern: { source: ['till'] },
      Targets: [{ Id: 'a', Arn: arn('Inbox'), InputPath: '$.detail' }],
    },
  },
};

const functions = {
  main: { handler: 'handler.main' },
  environment: { handler: 'handler.environment' },
  imported: { handler: 'imported.main' },
  work: on('sqs', { arn: arn('Jobs'), functionResponseType: 'ReportBatchItemFailures' }, 'handler.work'),
  step: on('sqs', { arn: arn('Steps'), batchSize: 1 }, 'handler.step'),
  bulk: on('sqs', {
    arn: 'arn:aws:sqs:eu-west-1:123456789012:bulk',
    batchSize: 12,
    maximumBatchingWindow: 200,
    filterPatterns: [{ body: { total: [{ numeric: ['>', 0] }] } }],
  }),
  shaped: on('eventBridge', {
    pattern: { source: ['door'] },
    inputTransformer: { inputPathsMap: { name: '$.detail.name' }, inputTemplate: '{"greeting": "Hello <name>"}' },
  }),
  changed: on('stream', changes),
  clicked: on('stream', { type: 'kinesis', arn: arn('Clicks'), filterPatterns: [{ data: { page: ['home'] } }] }),
  sold: on('sns', { topicName: 'sales', filterPolicy: { shop: [{ 'equals-ignore-case': 'NORTH' }] } }),
  priced: on('sns', FOREIGN_TOPIC),
  uploaded: on('s3', { bucket: ref('Files'), existing: true, rules: [{ prefix: 'in/' }] }),
  removed: on('eventBridge', { pattern: { source: ['aws.s3'], 'detail-type': ['Object Deleted'] } }),
  failing: {
    handler: 'handler.fail',
    maximumRetryAttempts: 1,
    destinations: { onFailure: 'main' },
    onError: FOREIGN_TOPIC,
  },
};

const V2_HANDLER = `async () => {
  if (new AWS.S3().endpoint.hostname !== '127.0.0.1') throw new Error('not redirected');
  await new AWS.S3().putObject({ Bucket: process.env.FILES, Key: 'v2', Body: 'x' }).promise();
  return (await new AWS.DynamoDB().scan({ TableName: process.env.ORDERS }).promise()).Count;
}`;

let service: Service;
let stack: Stack;
let env: Record<string, string>;
let aws: { dynamo: DynamoDB; sqs: SQS; sns: SNS; s3: S3; events: EventBridge; lambda: Lambda };

beforeAll(async () => {
  const names = ['Orders', 'Jobs', 'Dead', 'Steps', 'Inbox', 'Clicks', 'Files', 'Token'];
  const environment = {
    ...Object.fromEntries(names.map((id) => [id.toUpperCase(), ref(id)])),
    SALES: ref('SNSTopicSales'),
  };
  service = await localService({
    config: {
      plugins,
      provider: { region: 'eu-west-1', timeout: 60, environment },
      custom: {
        encryption: { transparent: true, live: { LIVE_COLOUR: 'ssm:/shop/colour' } },
        stagekit: { local: { seed: { Orders: 'orders.yml' }, parameters: { '/shop/colour': 'teal' } } },
      },
      functions,
      resources: { Resources },
    },
    files: {
      'orders.yml': '- id: seeded\n',
      'handler.js': `exports.main = async (event) => (console.log('ran'), event);
        exports.environment = async () => ({ ...process.env });
        exports.fail = async () => { throw new RangeError('out of stock'); };
        // These two make a failed message visible again, so that no test waits for a timeout.
        const release = (QueueUrl, { receiptHandle: ReceiptHandle }) =>
          new (require('@aws-sdk/client-sqs').SQS)().changeMessageVisibility({ QueueUrl, ReceiptHandle, VisibilityTimeout: 0 });
        exports.work = async ({ Records }) => {
          const bad = Records.find(({ body }) => body === 'bad');
          await release(process.env.JOBS, bad);
          return { batchItemFailures: [{ itemIdentifier: bad.messageId }] };
        };
        exports.step = async ({ Records: [record] }) => {
          if (record.body !== 'flaky' || record.attributes.ApproximateReceiveCount !== '1') return;
          await release(process.env.STEPS, record);
          throw new Error('not yet');
        };`,
      'imported.mjs': `import AWS from 'aws-sdk'; export const main = ${V2_HANDLER}`,
    },
  });
  stack = await startStack(service, {
    AWS_PROFILE: 'real',
    AWS_SESSION_TOKEN: 'real',
    AWS_ENDPOINT_URL_SQS: service.aws.url,
  });
  env = stack.environment;
  const options = clientOptions(env.AWS_ENDPOINT_URL, env.AWS_REGION);
  aws = {
    dynamo: new DynamoDB(options),
    sqs: new SQS(options),
    sns: new SNS(options),
    s3: new S3(options),
    events: new EventBridge(options),
    lambda: new Lambda(options),
  };
});
afterEach(() => stack.reset());
afterAll(async () => {
  await stack?.stop();
});

async function eventsOf(key: string) {
  await stack.settled();
  return (await stack.invocations(key)).map(({ event }) => event);
}
const recordsOf = async (key: string) => (await eventsOf(key)).flatMap(({ Records }) => Records);
const bodiesIn = async (QueueUrl: string) =>
  ((await aws.sqs.receiveMessage({ QueueUrl, MaxNumberOfMessages: 10 })).Messages ?? []).map(({ Body }) => Body);
const key = (S: string) => ({ id: { S } });
const put = (Item: object) => aws.dynamo.putItem({ TableName: env.ORDERS, Item: Item as never });
const shop = (StringValue: string) => ({ shop: { DataType: 'String', StringValue } });

describe('handlers', () => {
  test("get none of the shell's credentials or endpoints", async () => {
    const variables = await stack.invoke('environment');
    expect(Object.keys(variables).filter((name) => /PROFILE|SESSION_TOKEN|ENDPOINT_URL_/.test(name))).toEqual([]);
    expect(variables).toMatchObject({ AWS_ENDPOINT_URL: env.AWS_ENDPOINT_URL, AWS_SECRET_ACCESS_KEY: 'local' });
  });

  test('reach the local resources with an imported aws-sdk v2', async () => {
    expect(await stack.invoke('imported')).toBe(1);
    expect((await aws.s3.headObject({ Bucket: env.FILES, Key: 'v2' })).ContentLength).toBe(1);
  });

  test('find the given parameters in Parameter Store', async () => {
    const ssm = new SSM(clientOptions(env.AWS_ENDPOINT_URL));
    expect((await ssm.getParameter({ Name: '/shop/colour' })).Parameter?.Value).toBe('teal');
  });

  test('get a live value from the given parameters', async () => {
    expect(await stack.invoke('environment')).toMatchObject({ LIVE_COLOUR: 'teal' });
  });

  test('find a generated secret by its Ref', async () => {
    const secrets = new SecretsManager(clientOptions(env.AWS_ENDPOINT_URL));
    expect((await secrets.getSecretValue({ SecretId: env.TOKEN })).SecretString).toHaveLength(12);
  });

  test('lose no write beside cancelled transactions', async () => {
    const TableName = env.ORDERS;
    const add = {
      TableName,
      Key: key('sum'),
      UpdateExpression: 'ADD n :n',
      ExpressionAttributeValues: { ':n': { N: '1' } },
    };
    const never = { ConditionCheck: { TableName, Key: key('absent'), ConditionExpression: 'attribute_exists(id)' } };
    const cancelled = () => aws.dynamo.transactWriteItems({ TransactItems: [never] }).catch(() => undefined);
    await Promise.all(Array.from({ length: 60 }, (_, n) => (n % 3 === 0 ? cancelled() : aws.dynamo.updateItem(add))));
    const counts = (await recordsOf('changed')).map(({ dynamodb }) => Number(dynamodb.NewImage.n.N));
    expect(counts).toEqual(Array.from({ length: 40 }, (_, n) => n + 1));
  });
});

test('a page on another site is refused', async () => {
  const response = await fetch(`${env.AWS_ENDPOINT_URL}/${env.FILES}`, { headers: { origin: 'https://example.com' } });
  expect(response.status).toBe(403);
});

describe('sqs', () => {
  test('only the message that a partial failure names goes to the dead-letter queue', async () => {
    const Entries = ['good', 'bad'].map((Id) => ({ Id, MessageBody: Id }));
    await aws.sqs.sendMessageBatch({ QueueUrl: env.JOBS, Entries });
    await stack.settled();
    expect(await bodiesIn(env.DEAD)).toEqual(['bad']);
  });

  test('a FIFO queue drops a duplicate of a message that is long handled', async () => {
    const send = () => aws.sqs.sendMessage({ QueueUrl: env.STEPS, MessageBody: 'once', MessageGroupId: 'a' });
    const first = await send();
    await stack.settled();
    expect((await send()).MessageId).toBe(first.MessageId);
    const Entries = ['once', 'new'].map((Id) => ({ Id, MessageBody: Id, MessageGroupId: 'a' }));
    expect((await aws.sqs.sendMessageBatch({ QueueUrl: env.STEPS, Entries })).Successful).toHaveLength(2);
    const records = await recordsOf('step');
    expect(records.map(({ body }) => body)).toEqual(['once', 'new']);
    expect(records[0].attributes.SequenceNumber).toMatch(/^\d+$/);
  });

  test('a FIFO group keeps its order through a failure', async () => {
    const Entries = ['first', 'flaky', 'last'].map((Id) => ({ Id, MessageBody: Id, MessageGroupId: 'a' }));
    await aws.sqs.sendMessageBatch({ QueueUrl: env.STEPS, Entries });
    await stack.settled();
    const handled = (await stack.invocations('step')).filter(({ error }) => !error);
    expect(handled.map(({ event }) => event.Records[0].body)).toEqual(['first', 'flaky', 'last']);
  });

  test('a window gathers one full batch of the messages that pass the filter', async () => {
    const { QueueUrl } = await aws.sqs.getQueueUrl({ QueueName: 'bulk' });
    for (let total = 0; total <= 12; total++)
      await aws.sqs.sendMessage({ QueueUrl, MessageBody: `{"total":${total}}` });
    expect((await eventsOf('bulk')).map(({ Records }) => Records.length)).toEqual([12]);
  });

  test("a handler's long poll holds up no other call, and ends when a message comes", async () => {
    const polling = aws.sqs.receiveMessage({ QueueUrl: env.INBOX, WaitTimeSeconds: 20 });
    await aws.sqs.sendMessage({ QueueUrl: env.INBOX, MessageBody: 'late', DelaySeconds: 1 });
    expect((await polling).Messages?.[0].Body).toBe('late');
  });
});

describe('stream', () => {
  test('a change has the shape that AWS sends, with only the images that the table asks for', async () => {
    await put({ ...key('seeded'), n: { N: '1' } });
    expect(await recordsOf('changed')).toEqual([
      {
        eventID: expect.any(String),
        eventName: 'MODIFY',
        eventVersion: '1.1',
        eventSource: 'aws:dynamodb',
        awsRegion: 'eu-west-1',
        eventSourceARN: expect.stringContaining(`:table/${env.ORDERS}/stream/`),
        dynamodb: {
          ApproximateCreationDateTime: expect.closeTo(Date.now() / 1000, -3),
          Keys: key('seeded'),
          NewImage: { ...key('seeded'), n: { N: '1' } },
          SequenceNumber: expect.any(String),
          SizeBytes: expect.any(Number),
          StreamViewType: 'NEW_IMAGE',
        },
      },
    ]);
  });

  test('a put that changes nothing is no change', async () => {
    await put(key('seeded'));
    expect(await recordsOf('changed')).toEqual([]);
  });

  test('binary values are in base64 once, at any depth', async () => {
    const values = (B: unknown) => ({
      b: { B },
      set: { BS: [B] },
      list: { L: [{ B }, { BS: [B] }] },
      map: { M: { b: { B } } },
    });
    await put({ ...key('a'), ...values(Buffer.from('foobar')) });
    const [{ dynamodb }] = await recordsOf('changed');
    expect(dynamodb.NewImage).toEqual({ ...key('a'), ...values('Zm9vYmFy') });
  });

  test('Kinesis takes records over HTTP/2, filters them, and numbers them apart in each shard', async () => {
    const Records = ['home', 'away'].flatMap((page) =>
      [...'abcd'].map((PartitionKey) => ({ PartitionKey, Data: btoa(JSON.stringify({ page })) })),
    );
    const session = connect(env.AWS_ENDPOINT_URL);
    const request = session.request({
      ':method': 'POST',
      'content-type': 'application/x-amz-json-1.1',
      'x-amz-target': 'Kinesis_20131202.PutRecords',
      authorization: 'AWS4-HMAC-SHA256 Credential=a/20260101/eu-west-1/kinesis/aws4_request, Signature=0',
    });
    await once(request.end(JSON.stringify({ StreamName: env.CLICKS, Records })), 'response');
    session.destroy();
    const records = await recordsOf('clicked');
    expect(new Set(records.map(({ eventID }) => eventID.split(':')[0])).size).toBe(2);
    expect(new Set(records.map(({ kinesis }) => kinesis.sequenceNumber)).size).toBe(4);
  });
});

describe('sns', () => {
  test('each message of a batch goes to the subscribers whose filter it passes', async () => {
    const entries = ['north', 'south'].map((Id) => ({ Id, Message: `<${Id}> & é`, MessageAttributes: shop(Id) }));
    await aws.sns.publishBatch({ TopicArn: env.SALES, PublishBatchRequestEntries: entries });
    expect((await recordsOf('sold')).map(({ Sns }) => Sns.Message)).toEqual(['<north> & é']);
    expect(await bodiesIn(env.INBOX)).toEqual(['<south> & é']);
  });

  test('a topic of another account and region that an event names is made', async () => {
    await aws.sns.publish({ TopicArn: FOREIGN_TOPIC, Message: 'up' });
    expect(await recordsOf('priced')).toMatchObject([{ Sns: { TopicArn: FOREIGN_TOPIC, Message: 'up' } }]);
  });
});

describe('s3', () => {
  const uploads = async () =>
    (await recordsOf('uploaded')).map(({ eventName, s3 }) => [eventName, s3.object.key, s3.object.size]);

  test('an upload in parts is one event', async () => {
    const upload = { Bucket: env.FILES, Key: 'in/a b.txt' };
    const { UploadId } = await aws.s3.createMultipartUpload(upload);
    const { ETag } = await aws.s3.uploadPart({ ...upload, UploadId, PartNumber: 1, Body: 'hello' });
    await aws.s3.completeMultipartUpload({
      ...upload,
      UploadId,
      MultipartUpload: { Parts: [{ ETag, PartNumber: 1 }] },
    });
    expect(await uploads()).toEqual([['ObjectCreated:CompleteMultipartUpload', 'in/a+b.txt', 5]]);
  });

  test('a streamed upload has the size of its content', async () => {
    const Body = Readable.from([Buffer.from('ab'), Buffer.from('c')]);
    await aws.s3.putObject({ Bucket: env.FILES, Key: 'in/stream', Body, ContentLength: 3 });
    expect(await uploads()).toEqual([['ObjectCreated:Put', 'in/stream', 3]]);
  });

  test("a browser's form is a Post", async () => {
    const body = new FormData();
    body.set('key', 'in/${filename}');
    body.set('file', new Blob(['abc']), 'form.txt');
    await fetch(`${env.AWS_ENDPOINT_URL}/${env.FILES}`, { method: 'POST', body });
    expect(await uploads()).toEqual([['ObjectCreated:Post', 'in/form.txt', 3]]);
  });

  test("an upload with curl's default content type is stored", async () => {
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    await fetch(`${env.AWS_ENDPOINT_URL}/${env.FILES}/in/curl`, { method: 'PUT', body: 'a=b', headers });
    expect(await uploads()).toEqual([['ObjectCreated:Put', 'in/curl', 3]]);
  });

  test('a bucket tells EventBridge of each object that one call deletes', async () => {
    const Objects = ['a&b', 'c'].map((Key) => ({ Key }));
    for (const { Key } of Objects) await aws.s3.putObject({ Bucket: env.FILES, Key, Body: 'x' });
    await aws.s3.deleteObjects({ Bucket: env.FILES, Delete: { Objects, Quiet: true } });
    expect((await eventsOf('removed')).map(({ detail }) => detail.object.key).sort()).toEqual(['a&b', 'c']);
  });
});

describe('eventBridge', () => {
  test('a declared rule sends its part of the event to a queue', async () => {
    await aws.events.putEvents({ Entries: [{ Source: 'till', DetailType: 'Sold', Detail: '{"total":5}' }] });
    expect(await bodiesIn(env.INBOX)).toEqual(['{"total":5}']);
  });

  test("a transformer shapes a function's event", async () => {
    await aws.events.putEvents({ Entries: [{ Source: 'door', DetailType: 'Opened', Detail: '{"name":"Ann"}' }] });
    expect(await eventsOf('shaped')).toEqual([{ greeting: 'Hello Ann' }]);
  });

  test('an entry with a malformed detail fails alone', async () => {
    const Entries = ['{}', 'text'].map((Detail) => ({ Source: 'till', DetailType: 'Sold', Detail }));
    expect(await aws.events.putEvents({ Entries })).toMatchObject({
      FailedEntryCount: 1,
      Entries: [{ EventId: expect.any(String) }, { ErrorCode: 'MalformedDetail' }],
    });
  });
});

test('an asynchronous call is retried, and then reported to its destination', async () => {
  await aws.lambda.invoke({ FunctionName: 'shop-dev-failing', InvocationType: 'Event', Payload: '{"n":1}' });
  expect(await eventsOf('main')).toMatchObject([
    {
      requestContext: { condition: 'RetriesExhausted', approximateInvokeCount: 2 },
      requestPayload: { n: 1 },
      responsePayload: { errorType: 'RangeError' },
    },
  ]);
});

test('onError gets the event of a call that has failed for good', async () => {
  await aws.lambda.invoke({ FunctionName: 'shop-dev-failing', InvocationType: 'Event', Payload: '{"n":1}' });
  expect(await recordsOf('priced')).toMatchObject([
    { Sns: { Message: '{"n":1}', MessageAttributes: { ErrorMessage: { Value: 'out of stock' } } } },
  ]);
});

describe('the stack of a test', () => {
  test('records an invocation with its event, result and logs', async () => {
    await stack.invoke('main', { n: 1 });
    expect(await stack.invocations('main')).toMatchObject([
      { event: { n: 1 }, result: { n: 1 }, logs: expect.stringContaining('ran') },
    ]);
  });

  test('rejects an invoke that fails, and records the error', async () => {
    await expect(stack.invoke('failing')).rejects.toThrow('RangeError: out of stock');
    expect(await stack.invocations('failing')).toMatchObject([{ error: { errorMessage: 'out of stock' } }]);
  });

  test('refuses a misspelt function, which would otherwise seem never to have run', async () => {
    await expect(stack.invocations('mian')).rejects.toThrow('Did you mean "main"?');
  });

  test('names what still has work when it does not settle', async () => {
    await aws.sqs.sendMessage({ QueueUrl: env.JOBS, MessageBody: 'later', DelaySeconds: 900 });
    await expect(stack.settled({ timeoutMs: 300 })).rejects.toThrow(/sqs shop-dev-Jobs-\w+ still has work/);
  });

  test('goes back to the seeds, and delivers nothing for it', async () => {
    await put(key('new'));
    await aws.s3.putObject({ Bucket: env.FILES, Key: 'in/a', Body: 'a' });
    await aws.sqs.sendMessage({ QueueUrl: env.INBOX, MessageBody: 'left' });
    await stack.reset();
    await stack.settled();
    expect(await stack.invocations()).toEqual([]);
    expect((await aws.dynamo.scan({ TableName: env.ORDERS })).Items).toEqual([key('seeded')]);
    expect((await aws.s3.listObjectsV2({ Bucket: env.FILES })).KeyCount).toBe(0);
    expect(await bodiesIn(env.INBOX)).toEqual([]);
  });

  test('has asked nothing of AWS', () => {
    expect(service.aws.allCalls).toEqual([]);
  });
});
