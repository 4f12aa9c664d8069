import { SQS } from '@aws-sdk/client-sqs';
import { arn, clientOptions, localService, plugins, queue, startCommand, until } from './local-client';

const MESSAGES = 2000;
const MOST_WAITING = 200;
const EDIT_EVERY = 250;

// Each message's fate follows from a hash of its number and attempt, so every run fails at the same moments.
const consumer = (version: number) => `
  const { createHash } = require('node:crypto');
  const luck = (text) => createHash('sha256').update('seed 17 ' + text).digest().readUInt16BE() / 65536;
  exports.main = async ({ Records }) => {
    const rolls = Records.map(({ body, attributes }) => luck(body + ' ' + attributes.ApproximateReceiveCount));
    if (rolls.some((roll) => roll < 0.002)) process.exit(1);
    if (rolls.some((roll) => roll < 0.006)) throw new Error('the whole batch fails');
    const failed = Records.filter(({ body }, index) => rolls[index] < 0.03 || luck(body) < 0.01);
    const handled = Records.filter((record) => !failed.includes(record)).map(({ body }) => body + ' ${version}\\n');
    require('node:fs').appendFileSync(__dirname + '/handled.txt', handled.join(''));
    return { batchItemFailures: failed.map(({ messageId }) => ({ itemIdentifier: messageId })) };
  };`;

test('each of 2,000 messages is handled or dead, through failures, crashes and edits of the consumer', async () => {
  const RedrivePolicy = { deadLetterTargetArn: arn('Dead'), maxReceiveCount: 3 };
  const sqsEvent = { arn: arn('Jobs'), functionResponseType: 'ReportBatchItemFailures' };
  const service = await localService({
    config: {
      plugins,
      functions: { work: { handler: 'work.main', events: [{ sqs: sqsEvent }] } },
      resources: {
        Resources: {
          Jobs: queue({ QueueName: 'jobs', VisibilityTimeout: 2, RedrivePolicy }),
          Dead: queue({ QueueName: 'dead' }),
        },
      },
    },
    files: { 'work.js': consumer(0), 'handled.txt': '' },
  });
  const { endpoint } = await startCommand(service);
  const sqs = new SQS(clientOptions(endpoint));
  const QueueUrl = `${endpoint}/123456789012/jobs`;
  async function waiting(): Promise<number> {
    const { Attributes = {} } = await sqs.getQueueAttributes({ QueueUrl, AttributeNames: ['All'] });
    return Number(Attributes.ApproximateNumberOfMessages) + Number(Attributes.ApproximateNumberOfMessagesNotVisible);
  }

  const numbers = Array.from({ length: MESSAGES }, (_, number) => String(number));
  for (let sent = 0; sent < MESSAGES; sent += 10) {
    if (sent % 50 === 0) await until(async () => (await waiting()) <= MOST_WAITING - 50);
    if (sent % EDIT_EVERY === 0) service.write('work.js', consumer(sent / EDIT_EVERY));
    await sqs.sendMessageBatch({
      QueueUrl,
      Entries: numbers.slice(sent, sent + 10).map((Id) => ({ Id, MessageBody: Id })),
    });
  }
  await until(async () => (await waiting()) === 0);

  const dead: string[] = [];
  await until(async () => {
    const input = { QueueUrl: `${endpoint}/123456789012/dead`, MaxNumberOfMessages: 10, VisibilityTimeout: 600 };
    const { Messages = [] } = await sqs.receiveMessage(input);
    dead.push(...Messages.map(({ Body }) => Body!));
    return Messages.length === 0;
  });
  const lines = service
    .read('handled.txt')
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
  const found = new Set([...lines.map(([number]) => number), ...dead]);
  expect(numbers.filter((number) => !found.has(number))).toEqual([]);
  expect(dead.length).toBeGreaterThan(0);
  expect(dead.length).toBeLessThan(MESSAGES / 10);
  expect(new Set(lines.map(([, version]) => version)).size).toBe(MESSAGES / EDIT_EVERY);
});
