// What Lambda does with one batch of a shard until it is handled or given up: retries, halves, and a report.
import { randomUUID } from 'node:crypto';
import { backOff } from '@stagekit/core/internal/aws/back-off';
import { arnOf } from '../arns.js';
import type { Mapping } from '../plan/types.js';
import { verdictOf } from './batches.js';
import type { Context } from './context.js';
import { counted, type Outcome } from './functions.js';
import { pause } from './pause.js';
import type { Stream, StreamRecord } from './stream-kinds.js';

export interface BatchContext {
  mapping: Mapping;
  context: Pick<Context, 'functions' | 'log' | 'send'> & { aws: { region: string } };
  stream: Pick<Stream, 'reportKey'>;
  shardId: string;
  /** What the log calls the stream. */
  source: string;
  signal: AbortSignal;
  /** Is told of the last record that needs no further attempt. */
  onPassed: (record: StreamRecord) => void;
}

interface Ending {
  condition: 'RetryAttemptsExhausted' | 'RecordAgeExceeded';
  attempts: number;
  outcome?: Outcome;
}

async function giveUp(
  records: StreamRecord[],
  { condition, attempts, outcome }: Ending,
  at: BatchContext,
): Promise<void> {
  const { mapping, context, source } = at;
  const first = records[0];
  const last = records.at(-1);
  if (!first || !last) return;
  context.log.warning(`${source}: ${counted(records.length, 'record')} given up (${condition})`);
  const report = {
    requestContext: {
      requestId: outcome?.requestId ?? randomUUID(),
      functionArn: arnOf(context.aws.region, 'lambda', `function:${mapping.functionName}`),
      condition,
      approximateInvokeCount: Math.max(attempts, 1),
    },
    responseContext: outcome && {
      statusCode: 200,
      executedVersion: '$LATEST',
      functionError: outcome.failure === undefined ? null : 'Unhandled',
    },
    version: '1.0',
    timestamp: new Date().toISOString(),
    [at.stream.reportKey]: {
      shardId: at.shardId,
      startSequenceNumber: first.sequenceNumber,
      endSequenceNumber: last.sequenceNumber,
      approximateArrivalOfFirstRecord: new Date(first.arrivedAt).toISOString(),
      approximateArrivalOfLastRecord: new Date(last.arrivedAt).toISOString(),
      batchSize: records.length,
      streamArn: mapping.sourceArn,
    },
  };
  if (mapping.onFailure)
    await context.send(mapping.onFailure, { body: JSON.stringify(report), source: `${source} onFailure` });
  at.onPassed(last);
}

export async function handleBatch(batch: StreamRecord[], at: BatchContext): Promise<void> {
  const { mapping, context, source, signal } = at;
  const { functionName, maxRetries = Infinity, maxAgeSeconds = Infinity } = mapping;
  let records = batch;
  let attempts = 0;
  let outcome: Outcome | undefined;
  for (const ms of backOff({ totalMs: Infinity, firstMs: 200 })) {
    const expired = records.filter(({ arrivedAt }) => Date.now() - arrivedAt > maxAgeSeconds * 1000);
    await giveUp(expired, { condition: 'RecordAgeExceeded', attempts, outcome }, at);
    records = records.slice(expired.length);
    if (records.length === 0 || signal.aborted) return;

    outcome = await context.functions.invoke(
      functionName,
      JSON.stringify({ Records: records.map(({ record }) => record) }),
    );
    attempts++;
    const ids = records.map(({ sequenceNumber }) => sequenceNumber);
    const { failedIds, failure } = verdictOf(outcome, ids, mapping);
    context.functions.report(source, functionName, { ...outcome, failure }, counted(ids.length, 'record'));

    // Order holds, so all that follows the first failure comes again.
    const passed = failedIds[0] === undefined ? ids.length : ids.indexOf(failedIds[0]);
    const lastPassed = records[passed - 1];
    if (lastPassed) at.onPassed(lastPassed);
    records = records.slice(passed);
    if (records.length === 0) return;
    if (mapping.bisects && records.length > 1) {
      // Halving uses up no attempt.
      const middle = passed > 0 ? 0 : Math.ceil(records.length / 2);
      await handleBatch(records.slice(0, middle), at);
      return handleBatch(records.slice(middle), at);
    }
    if (attempts > maxRetries) return giveUp(records, { condition: 'RetryAttemptsExhausted', attempts, outcome }, at);
    if (!(await pause(ms, signal))) return;
  }
}
