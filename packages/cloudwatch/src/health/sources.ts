import { codeOf, messageOf, nameOf } from '@stagekit/core/internal';
import { firstNames } from '@stagekit/core/internal/util/lists';
import type { Api } from '../catalog.js';
import type { LogAnswer, LogReader } from '../log-reader.js';
import type { MetricReader } from '../metric-reader.js';
import type { Notice } from './target.js';

export const nameOfApi = ({ type }: Api): string => (type === 'rest' ? 'REST API' : 'HTTP API');

export const someOf = (names: readonly string[]): string => firstNames(names, 3);

const NOTICE_CODES: Partial<Record<string, Notice['code']>> = {
  AWS_ACCESS_DENIED: 'LOGS_DENIED',
  LOGS_EXPIRED: 'LOGS_INCOMPLETE',
};

/** What one report reads from, and what it has to say about that. */
export class Sources {
  readonly notices: Notice[] = [];

  constructor(
    readonly metrics: MetricReader,
    private readonly logs: LogReader | undefined,
    private readonly signal?: AbortSignal,
  ) {}

  /** One cause is told once, with all the charts that it touches. */
  notice(code: Notice['code'], charts: string[], text: string, api?: Api): void {
    const known = this.notices.find((one) => one.code === code && (one.text === text || code === 'LOGS_DENIED'));
    if (known) known.charts = [...new Set([...known.charts, ...charts])];
    else this.notices.push({ code, charts, text, ...(api && { api }) });
  }

  /** An error is worth showing without its request, so a refusal gives undefined. */
  async requestAt(error: Parameters<LogReader['requestAt']>[0]): Promise<string | undefined> {
    try {
      return await this.logs?.requestAt(error);
    } catch (failure) {
      if (nameOf(failure) !== 'ServerlessError') throw failure;
      return undefined;
    }
  }

  /** Logs are optional: if they cannot be read, this tells which charts miss them. `api` owns an access log. */
  async fromLogs(
    charts: string[],
    read: (logs: LogReader) => Promise<LogAnswer>,
    api?: Api,
  ): Promise<LogAnswer | undefined> {
    if (!this.logs) {
      this.notice('LOGS_SKIPPED', charts, 'Logs were not read.');
      return undefined;
    }
    try {
      const answer = await read(this.logs);
      const { missing } = answer;
      if (missing.length > 0) this.notice('LOGS_INCOMPLETE', charts, `There is no log group ${someOf(missing)}.`, api);
      return answer;
    } catch (error) {
      // An abort is reported by the caller, once every query has been stopped.
      if (this.signal?.aborted) return undefined;
      if (nameOf(error) !== 'ServerlessError') throw error;
      this.notice(NOTICE_CODES[String(codeOf(error))] ?? 'LOGS_UNREADABLE', charts, messageOf(error), api);
      return undefined;
    }
  }
}

/** Whether logs hold the traffic that metrics counted. They differ a little at a range's ends, and metrics come later. */
export const covers = (logged: number, counted: number): boolean =>
  logged > 0 && counted - logged <= Math.max(1, counted * 0.05);
