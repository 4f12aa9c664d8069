import { setMaxListeners } from 'node:events';
import { CloudWatchLogsClient, FilterLogEventsCommand } from '@aws-sdk/client-cloudwatch-logs';
import type { FilterLogEventsRequest, FilterLogEventsResponse } from '@aws-sdk/client-cloudwatch-logs';
import { messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { awsFailure, createClient, retry, type AwsOptions } from '@stagekit/core/internal/aws';
import type { EventSource, Pages, Search } from '../lines/events.js';
import { Pace } from '../lines/pace.js';
import { FOR_QUOTA, isThrottled } from './throttling.js';

/** FilterLogEvents, within the region's quota. */
export class FilteredEvents implements EventSource {
  readonly #client: CloudWatchLogsClient;
  readonly #pace: Pace;
  readonly #closing = new AbortController();

  constructor(options: AwsOptions, signal?: AbortSignal) {
    this.#client = createClient(CloudWatchLogsClient, options);
    this.#pace = new Pace(options.region);
    // Every group waits on it at once.
    setMaxListeners(0, this.#closing.signal);
    if (signal?.aborted) this.close();
    signal?.addEventListener('abort', () => this.close(), { once: true });
  }

  /** Ends the calls that are under way or waiting for their turn. */
  close(): void {
    this.#closing.abort();
  }

  async *pages(group: string, { start, end, pattern, stream }: Search): Pages {
    const request = {
      logGroupName: group,
      logStreamNames: stream === undefined ? undefined : [stream],
      startTime: Math.max(0, Math.floor(start)),
      endTime: end === undefined ? undefined : Math.floor(end),
      filterPattern: pattern,
    };
    let nextToken: string | undefined;
    do {
      const page = await this.#page({ ...request, nextToken });
      yield (page?.events ?? []).map(({ eventId = '', timestamp = 0, logStreamName = '', message = '' }) => ({
        id: eventId,
        time: timestamp,
        group,
        stream: logStreamName,
        text: message,
      }));
      nextToken = page?.nextToken;
    } while (nextToken);
  }

  async #page(request: FilterLogEventsRequest): Promise<FilterLogEventsResponse | undefined> {
    const { signal } = this.#closing;
    const call = async (): Promise<FilterLogEventsResponse> => {
      await this.#pace.turn(signal);
      return this.#client.send(new FilterLogEventsCommand(request), { abortSignal: signal });
    };
    try {
      return await retry(call, isThrottled, { ...FOR_QUOTA, signal });
    } catch (error) {
      // Lambda makes a group at the function's first run.
      if (nameOf(error) === 'ResourceNotFoundException') return undefined;
      if (nameOf(error) === 'InvalidParameterException' && request.filterPattern !== undefined) {
        throw new StagekitError(
          'INVALID_FILTER',
          `CloudWatch refused the pattern ${request.filterPattern} (${messageOf(error)}). A term with other signs than letters and digits needs double quotes.`,
        );
      }
      throw awsFailure(error, 'logs:FilterLogEvents', `log group "${request.logGroupName ?? ''}"`);
    }
  }
}
