// One latency for several functions or APIs. Percentiles cannot be averaged, so without logs it is the slowest one's.
import { functionMetric } from '../catalog.js';
import { ranked, sum } from '@stagekit/core/internal/util/lists';
import { accessFields } from './access-format.js';
import { byPeriod, exactPercentiles, latencyFrom, sumOf } from './percentiles.js';
import { covers, nameOfApi, type Sources } from './sources.js';
import { TITLES } from './titles.js';
import { percentileSeries, type ApiTraffic, type FunctionTraffic, type Latency } from './traffic.js';

export async function slowestFunction(sources: Sources, active: FunctionTraffic[]): Promise<Latency | undefined> {
  const [slowest] = ranked(active, ({ duration }) => duration.p95);
  if (!slowest) return undefined;
  if (active.length > 1) {
    const text = `Latency is that of the slowest function, ${slowest.label}: one across functions needs the logs of all.`;
    sources.notice('SLOWEST_FUNCTION', [TITLES.functionLatency, TITLES.functions], text);
  }
  const series = await percentileSeries(sources.metrics, functionMetric(slowest.name, 'Duration'));
  return { total: slowest.duration, series };
}

/** Each API's access log may have its own name for the latency. */
export const timedLines = (fields: string[]): string[] => [
  `fields coalesce(${fields.join(', ')}) as tookMs`,
  'filter ispresent(tookMs)',
];

async function acrossAccessLogs(sources: Sources, active: ApiTraffic[]): Promise<Latency | undefined> {
  const logs = active.flatMap(({ api: { accessLog, type } }) => {
    const field = accessLog && accessFields(accessLog.format, type)?.responseLatency;
    return accessLog && field ? [{ group: accessLog.group, field }] : [];
  });
  if (logs.length < active.length) return undefined;
  const { range } = sources.metrics;
  const method = exactPercentiles(range);
  const groups = [...new Set(logs.map(({ group }) => group))];
  const timed = timedLines(logs.map(({ field }) => field));
  const [whole, periods] = await Promise.all(
    [method.total, method.series()].map((stats) =>
      sources.fromLogs([], (reader) => reader.query(groups, [...timed, ...stats])),
    ),
  );
  if (!whole || !periods || whole.missing.length > 0) return undefined;
  const isWhole = covers(sumOf(whole.rows, 'events'), sum(active.map(({ requests }) => sum(requests))));
  return isWhole ? latencyFrom(method, whole.rows, byPeriod(periods.rows, range)) : undefined;
}

export async function apiLatency(sources: Sources, active: ApiTraffic[]): Promise<Latency | undefined> {
  const [slowest] = ranked(active, ({ latency }) => latency.total.p95);
  if (!slowest || active.length === 1) return slowest?.latency;
  const across = await acrossAccessLogs(sources, active);
  if (across) return across;
  const text = `Latency is that of the slowest API, the ${nameOfApi(slowest.api)}: one across APIs needs JSON access logs with $context.responseLatency.`;
  sources.notice('SLOWEST_API', [TITLES.apiLatency], text);
  return slowest.latency;
}
