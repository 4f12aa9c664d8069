import type { Mapping } from '../plan/types';
import { handleBatch, type BatchContext } from './stream-batch';

jest.mock('./pause', () => ({ pause: async () => true }));

/** Runs a batch of one record for each letter. Returns the batches that the function got, and the reports. */
async function run(letters: string, settings: Partial<Mapping>, handler: (batch: string) => unknown, age = 0) {
  const batches: string[] = [];
  const reports: unknown[] = [];
  let position = '';
  const invoke = async (_name: string, event: string) => {
    const batch = JSON.parse(event)
      .Records.map(({ id }: { id: string }) => id)
      .join('');
    batches.push(batch);
    const payload = handler(batch);
    return { requestId: 'id', payload, failure: payload === 'throw' ? 'Error' : undefined, ms: 0 };
  };
  const send = async (_arn: string, { body }: { body: string }) => void reports.push(JSON.parse(body));
  const records = [...letters].map((id) => ({
    sequenceNumber: id,
    arrivedAt: Date.now() - age,
    record: { id },
    view: () => ({}),
  }));
  await handleBatch(records, {
    mapping: { functionName: 'count', onFailure: 'arn', ...settings },
    context: { functions: { invoke, report() {} }, log: { warning() {} }, send, aws: { region: 'eu-west-1' } },
    stream: { reportKey: 'Info' },
    signal: new AbortController().signal,
    onPassed: ({ sequenceNumber }: { sequenceNumber: string }) => (position = sequenceNumber),
  } as unknown as BatchContext);
  return { batches, reports, position };
}

const throwsOnX = (batch: string) => batch.includes('x') && 'throw';
const reporting = (itemIdentifier: unknown) => ({ batchItemFailures: [{ itemIdentifier }] });

test('a batch is retried as often as set, and then reported whole', async () => {
  expect(await run('axb', { maxRetries: 2 }, throwsOnX)).toMatchObject({
    batches: ['axb', 'axb', 'axb'],
    reports: [{ requestContext: { approximateInvokeCount: 3 }, Info: { startSequenceNumber: 'a', batchSize: 3 } }],
    position: 'b',
  });
});

test('without a limit, a batch is retried until it passes', async () => {
  let failures = 20;
  expect((await run('a', {}, () => failures-- > 0 && 'throw')).batches).toHaveLength(21);
});

test('bisecting gives up the bad record alone, and keeps the order', async () => {
  expect(await run('abxc', { maxRetries: 0, bisects: true }, throwsOnX)).toMatchObject({
    batches: ['abxc', 'ab', 'xc', 'x', 'c'],
    reports: [{ Info: { startSequenceNumber: 'x', endSequenceNumber: 'x' } }],
  });
});

test('a partial failure is retried from the record that it names', async () => {
  expect(await run('axb', { maxRetries: 1, reportsItemFailures: true }, () => reporting('x'))).toMatchObject({
    batches: ['axb', 'xb'],
    reports: [{ responseContext: { functionError: null } }],
  });
});

test.each([123, '', null, 'unknown'])('a report that names %j fails the whole batch', async (identifier) => {
  const { batches } = await run('ab', { maxRetries: 1, reportsItemFailures: true }, () => reporting(identifier));
  expect(batches).toEqual(['ab', 'ab']);
});

test('a report counts for nothing without ReportBatchItemFailures', async () => {
  expect((await run('ab', {}, () => reporting('a'))).batches).toEqual(['ab']);
});

test('records past their greatest age are reported, and not delivered', async () => {
  expect(await run('ab', { maxAgeSeconds: 60 }, () => null, 61_000)).toMatchObject({
    batches: [],
    reports: [{ requestContext: { condition: 'RecordAgeExceeded' } }],
  });
});
