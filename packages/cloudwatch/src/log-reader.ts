import type { AwsOptions } from '@stagekit/core/internal/aws';
import pLimit from 'p-limit';
import type { LogSource, Row } from './aws/logs.js';
import { chunked } from '@stagekit/core/internal/util/lists';
import { requestOfError } from './lines/attempts.js';
import type { EventSource, LogEvent } from './lines/events.js';
import type { TimeRange } from './range.js';

export type { Row };
export const GROUPS_A_QUERY = 50;
// Each polls once a second, and the account's quota of running queries is shared with others.
const QUERIES_AT_ONCE = 10;

export interface LogAnswer {
  rows: Row[];
  /** The groups that do not exist. The others were then read in parts, so one key can be in several rows. */
  missing: string[];
}

export const joinAnswers = (answers: LogAnswer[]): LogAnswer => ({
  rows: answers.flatMap(({ rows }) => rows),
  missing: answers.flatMap(({ missing }) => missing),
});

/** Like Promise.all, but it also waits for the others after a failure, so that each has stopped its query. */
export async function allEnded<Result>(work: Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(work);
  return Promise.all(work);
}

/** Runs Logs Insights queries over one range, side by side. */
export class LogReader {
  /** What AWS has done; it bills by the byte. */
  readonly usage = { queries: 0, bytes: 0 };
  readonly #limit = pLimit(QUERIES_AT_ONCE);
  #source: Promise<LogSource> | undefined;
  #events: Promise<EventSource> | undefined;

  constructor(
    private readonly aws: AwsOptions,
    readonly range: TimeRange,
    private readonly signal?: AbortSignal,
  ) {}

  async query(groups: string[], commands: string[]): Promise<LogAnswer> {
    const source = await (this.#source ??= import('./aws/logs.js').then(
      (aws) => new aws.LogSource(this.aws, this.signal),
    ));
    const answer = await this.#limit(() => source.run(groups, commands.join('\n| '), this.range));
    if (answer) {
      this.usage.queries++;
      this.usage.bytes += answer.bytes;
      return { rows: answer.rows, missing: [] };
    }
    if (groups.length === 1) return { rows: [], missing: groups };
    // One missing group fails the whole query. Halving finds it with no further permission.
    const halves = chunked(groups, Math.ceil(groups.length / 2));
    return joinAnswers(await allEnded(halves.map((half) => this.query(half, commands))));
  }

  /** The request that logged an error without an id. This reads the stream itself, which no query can cut by position. */
  async requestAt(error: Pick<LogEvent, 'group' | 'stream' | 'time'>): Promise<string | undefined> {
    this.#events ??= import('./aws/events.js').then(({ FilteredEvents }) => new FilteredEvents(this.aws, this.signal));
    return requestOfError(await this.#events, error);
  }
}

export const numberIn = (row: Row | undefined, field: string): number => Number(row?.[field]) || 0;
