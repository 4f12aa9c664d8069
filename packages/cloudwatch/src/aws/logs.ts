import { setTimeout as sleep } from 'node:timers/promises';
import {
  CloudWatchLogsClient,
  GetQueryResultsCommand,
  StartQueryCommand,
  StopQueryCommand,
} from '@aws-sdk/client-cloudwatch-logs';
import type { GetQueryResultsResponse, StartQueryRequest } from '@aws-sdk/client-cloudwatch-logs';
import { messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { awsFailure, backOff, callAws, createClient, retry, type AwsOptions } from '@stagekit/core/internal/aws';
import type { TimeRange } from '../range.js';
import { FOR_QUOTA, isThrottled } from './throttling.js';

export type Row = Partial<Record<string, string>>;

export const MOST_ROWS = 10_000;
const SUBJECT = 'the logs';
const FOR_RESULTS = { firstMs: 200, longestMs: 1000, totalMs: Infinity };
const STOP_TIMEOUT_MS = 3000;

export class LogSource {
  readonly #client: CloudWatchLogsClient;

  constructor(
    options: AwsOptions,
    private readonly signal?: AbortSignal,
  ) {
    this.#client = createClient(CloudWatchLogsClient, options);
  }

  /** Runs a Logs Insights query to its end. Gives undefined when one of the groups does not exist. */
  async run(
    logGroupNames: string[],
    queryString: string,
    range: TimeRange,
  ): Promise<{ rows: Row[]; bytes: number } | undefined> {
    // Seconds, and both ends count.
    const times = { startTime: range.start / 1000, endTime: range.end / 1000 - 1 };
    const queryId = await this.#start({ logGroupNames, queryString, ...times, limit: MOST_ROWS });
    if (queryId === undefined) return undefined;
    const { status, results = [], statistics } = await this.#finish(queryId);
    if (status !== 'Complete') {
      throw new StagekitError(
        'LOG_QUERY_FAILED',
        `A Logs Insights query ended as ${status ?? 'Unknown'}. Try a shorter range.`,
      );
    }
    if (results.length >= MOST_ROWS) {
      throw new StagekitError(
        'LOG_QUERY_FAILED',
        `A Logs Insights query was cut off at ${MOST_ROWS} rows. Try a shorter range.`,
      );
    }
    const rows = results.map((cells) => Object.fromEntries(cells.map(({ field = '', value }) => [field, value])));
    return { rows, bytes: statistics?.bytesScanned ?? 0 };
  }

  async #start(request: StartQueryRequest): Promise<string | undefined> {
    // Not aborted midway: without its id, a query could not be stopped.
    const start = (): Promise<{ queryId?: string }> => this.#client.send(new StartQueryCommand(request));
    try {
      return (await retry(start, isThrottled, { ...FOR_QUOTA, signal: this.signal })).queryId;
    } catch (error) {
      this.signal?.throwIfAborted();
      if (nameOf(error) === 'ResourceNotFoundException') return undefined;
      // For a range that ends before a group's oldest possible event, AWS blames the query's form.
      if (nameOf(error) === 'MalformedQueryException' && /creation time|retention/.test(messageOf(error))) {
        throw new StagekitError('LOGS_EXPIRED', 'The logs of this range have expired, or their group is newer.');
      }
      throw awsFailure(error, 'logs:StartQuery', SUBJECT);
    }
  }

  async #finish(queryId: string): Promise<GetQueryResultsResponse> {
    const ask = (): Promise<GetQueryResultsResponse> =>
      this.#client.send(new GetQueryResultsCommand({ queryId }), { abortSignal: this.signal });
    try {
      const pauses = backOff(FOR_RESULTS);
      for (;;) {
        await sleep(pauses.next().value as number, undefined, { signal: this.signal });
        const call = retry(ask, isThrottled, { ...FOR_QUOTA, signal: this.signal });
        const answer = await callAws('logs:GetQueryResults', SUBJECT, call);
        if (answer.status !== 'Scheduled' && answer.status !== 'Running') return answer;
      }
    } catch (error) {
      // A query that nobody will read would go on scanning, at a price. It may have ended by itself meanwhile.
      const abortSignal = AbortSignal.timeout(STOP_TIMEOUT_MS);
      await this.#client.send(new StopQueryCommand({ queryId }), { abortSignal }).catch(() => undefined);
      throw error;
    }
  }
}
