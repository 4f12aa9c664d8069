import { jsonAnswer, paramsOf } from '../front/call';
import { Client } from '../front/client';
import { queueUrls } from './external';

test("a handler gets the front's URL of a queue, and a stand-in engine gets its own form back", async () => {
  const theirs = 'http://localhost:9324/queue/jobs';
  const seen: unknown[] = [];
  const handler = queueUrls('http://127.0.0.1:1')(async (call) => {
    seen.push(paramsOf(call).QueueUrl);
    return jsonAnswer(200, call.action === 'CreateQueue' ? { QueueUrl: theirs } : {});
  });
  const aws = new Client(handler, 'us-east-1', 'http://127.0.0.1:1');
  const { QueueUrl } = await aws.json<{ QueueUrl: string }>('sqs', 'CreateQueue', { QueueName: 'jobs' });
  await aws.json('sqs', 'SendMessage', { QueueUrl });
  expect(QueueUrl).toBe('http://127.0.0.1:1/123456789012/jobs');
  expect(seen.at(-1)).toBe(theirs);
});
