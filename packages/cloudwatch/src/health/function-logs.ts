// What only the functions' logs can tell: errors by message, cold starts, memory, and latency across functions.
import type { RowDetail } from '@stagekit/charts/internal';
import { chunked, groupBy, ranked, sum } from '@stagekit/core/internal/util/lists';
import { defaultLogGroup, Owners } from '../lines/owners.js';
import { allEnded, GROUPS_A_QUERY, joinAnswers, numberIn, type LogAnswer, type Row } from '../log-reader.js';
import { ERROR_QUERY, topErrors, type ErrorGroup } from './error-groups.js';
import { byPeriod, exactPercentiles, histogramPercentiles, latencyFrom, sumOf } from './percentiles.js';
import { covers, someOf, type Sources } from './sources.js';
import { TITLES } from './titles.js';
import type { FunctionTraffic, Latency } from './traffic.js';

export interface MemoryUse {
  label: string;
  used: number;
  configured: number;
  /** The longest invocation, which the same lines tell. */
  longestMs: number;
}

export interface TopError extends Pick<ErrorGroup, 'message' | 'count'> {
  detail: RowDetail;
}

export interface FunctionLogs {
  errors: TopError[];
  coldStarts: number[];
  memory: MemoryUse[];
  /** Present when several functions ran, and the logs hold their invocations. */
  latency?: Latency;
}

// The second spelling of each field is that of Lambda's JSON log format.
const ONLY_REPORTS = 'filter @type = "REPORT" or type = "platform.report"';
const TOOK = 'coalesce(@duration, record.metrics.durationMs) as tookMs';
const REPORTS = [
  ONLY_REPORTS,
  // With SnapStart, a cold start is a restore.
  String.raw`parse @message /\tRestore Duration: (?<restoreMs>[\d.]+)/`,
  `fields ${TOOK}, coalesce(@initDuration, restoreMs, record.metrics.initDurationMs, record.metrics.restoreDurationMs) as initMs`,
];
const memoryBy = (owner: string): string[] => [
  ONLY_REPORTS,
  'fields coalesce(@maxMemoryUsed / 1000 / 1000, record.metrics.maxMemoryUsedMB) as usedMb, coalesce(@memorySize / 1000 / 1000, record.metrics.memorySizeMB) as sizeMb',
  `fields ${TOOK}`,
  `stats max(tookMs) as longestMs, max(usedMb) as mostUsed, max(sizeMb) as largestSize by ${owner}`,
];
const CHARTS = [TITLES.topErrors, TITLES.coldStarts, TITLES.memory];

const mayShareGroup = ({ name, logGroup }: FunctionTraffic): boolean => logGroup !== defaultLogGroup(name);

/** Other functions may write to a custom group. There Lambda puts the function's name into the stream's. */
export const ownStreams = (functions: { name: string }[]): string[] => [
  String.raw`parse @logStream /^\d+\/\d+\/\d+\/(?<streamOwner>[^\[]+)\[/`,
  `filter not ispresent(streamOwner) or streamOwner in ${JSON.stringify(functions.map(({ name }) => name))}`,
];

function memoryUse(functions: FunctionTraffic[], rows: Row[]): MemoryUse[] {
  // @log is the account's id, a colon and the group's name.
  const byOwner = groupBy(rows, (row) => row.streamOwner || row['@log']?.replace(/^\d+:/, ''));
  const uses = functions.flatMap(({ name, label, logGroup }) => {
    const [row] = byOwner.get(name) ?? byOwner.get(String(logGroup)) ?? [];
    const [used, configured] = [numberIn(row, 'mostUsed'), numberIn(row, 'largestSize')];
    return configured > 0 ? [{ label, used, configured, longestMs: numberIn(row, 'longestMs') }] : [];
  });
  return ranked(uses, ({ used, configured }) => used / configured);
}

async function located(sources: Sources, owners: Owners, { message, count, last }: ErrorGroup): Promise<TopError> {
  const requestId = last.requestId ?? (last.stream ? await sources.requestAt(last) : undefined);
  const detail = { function: owners.of(last), lastSeen: new Date(last.time).toISOString(), requestId };
  return { message, count, detail };
}

/** `active` are the functions that ran in the range; the others' logs hold nothing for it. */
export async function readFunctionLogs(sources: Sources, active: FunctionTraffic[]): Promise<FunctionLogs> {
  const { range } = sources.metrics;
  const silent = active.filter(({ logGroup }) => logGroup === false).map(({ label }) => label);
  if (silent.length > 0) sources.notice('LOGS_INCOMPLETE', CHARTS, `Logging is off for ${someOf(silent)}.`);
  const logging = active.filter(({ logGroup }) => logGroup !== false);
  if (logging.length === 0) return { errors: [], coldStarts: [], memory: [] };

  const batches = chunked(logging, GROUPS_A_QUERY);
  const isShared = logging.some(mayShareGroup);
  const query = (charts: string[], commands: string[]): Promise<LogAnswer | undefined> =>
    sources.fromLogs(charts, async (logs) => {
      const queries = batches.map((batch) => {
        const groups = [...new Set(batch.map(({ logGroup }) => String(logGroup)))];
        return logs.query(groups, isShared ? [...ownStreams(batch), ...commands] : commands);
      });
      return joinAnswers(await allEnded(queries));
    });

  const method = (batches.length > 1 ? histogramPercentiles : exactPercentiles)(range);
  const [errors, reports, memory, whole] = await Promise.all([
    query([TITLES.topErrors], ERROR_QUERY),
    query([TITLES.coldStarts], [...REPORTS, ...method.series('count(initMs) as coldStarts')]),
    query([TITLES.memory], memoryBy(isShared ? '@log, streamOwner' : '@log')),
    active.length > 1 ? query([], [...REPORTS, ...method.total]) : undefined,
  ]);

  const periods = byPeriod(reports?.rows ?? [], range);
  const owners = new Owners(logging);
  const found = {
    errors: await Promise.all(topErrors(errors?.rows ?? []).map((one) => located(sources, owners, one))),
    coldStarts: periods.map((rows) => sumOf(rows, 'coldStarts')),
    memory: memoryUse(logging, memory?.rows ?? []),
  };
  if (!reports || reports.missing.length > 0 || silent.length > 0) return found;
  const [logged, counted] = [sumOf(reports.rows, 'events'), sum(active.map(({ invocations }) => sum(invocations)))];
  if (!covers(logged, counted)) {
    sources.notice('LOGS_INCOMPLETE', CHARTS, `The logs report ${logged} invocations, and the metrics ${counted}.`);
    return found;
  }
  if (!whole || whole.missing.length > 0) return found;
  if (method.tolerance > 0) {
    const text = `Latency across more than ${GROUPS_A_QUERY} functions comes from a histogram: totals are within 1%, and periods within ${method.tolerance}%.`;
    sources.notice('APPROXIMATE_LATENCY', [TITLES.functionLatency], text);
  }
  return { ...found, latency: latencyFrom(method, whole.rows, periods) };
}
