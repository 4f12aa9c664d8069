// Percentiles over several log groups. The queries read a field `tookMs`, and give `events` for each row.
import { groupBy, sum } from '@stagekit/core/internal/util/lists';
import { numberIn, type Row } from '../log-reader.js';
import type { TimeRange } from '../range.js';
import type { Latency, Percentiles } from './traffic.js';

// ln(15 minutes in milliseconds), rounded up.
const LOG_OF_LONGEST = 14;
const MOST_BUCKETS = 9500;
const FINEST_RESOLUTION = 100;

/** bin() counts from midnight, while a range starts at any minute. */
const slotField = ({ start, period }: TimeRange): string =>
  `fields floor((toMillis(@timestamp) - ${start}) / ${period}) as periodIndex`;

export interface PercentileMethod {
  /** How far a value can be off, in percent. */
  tolerance: number;
  total: string[];
  /** `extra` is a further aggregation. */
  series: (extra?: string) => string[];
  read: (rows: Row[]) => Percentiles<number>;
}

const stats = (...parts: (string | undefined)[]): string =>
  `stats count(*) as events, ${parts.filter(Boolean).join(', ')}`;

/** For logs that one query can cover. */
export function exactPercentiles(range: TimeRange): PercentileMethod {
  const both = 'pct(tookMs, 50) as p50, pct(tookMs, 95) as p95';
  return {
    tolerance: 0,
    total: [stats(both)],
    series: (extra) => [slotField(range), `${stats(both, extra)} by periodIndex`],
    read: ([row]) => ({ p50: numberIn(row, 'p50'), p95: numberIn(row, 'p95') }),
  };
}

function readHistogram(rows: Row[]): Percentiles<number> {
  const buckets = [...groupBy(rows, (row) => numberIn(row, 'sizeClass'))]
    .sort(([a], [b]) => a - b)
    .map(([, parts]) => ({ events: sumOf(parts, 'events'), milliseconds: sumOf(parts, 'sumMs') }));
  const at = (share: number): number => {
    let left = Math.ceil(share * sumOf(rows, 'events'));
    const bucket = buckets.find(({ events }) => (left -= events) <= 0);
    return bucket?.events ? bucket.milliseconds / bucket.events : 0;
  };
  return { p50: at(0.5), p95: at(0.95) };
}

/** For logs that take several queries. Percentiles cannot be joined, but counts in buckets of like duration can. */
export function histogramPercentiles(range: TimeRange): PercentileMethod {
  const resolution = Math.min(FINEST_RESOLUTION, Math.floor(MOST_BUCKETS / range.timestamps.length / LOG_OF_LONGEST));
  const bucket = (perLogUnit: number): string => `fields floor(log(tookMs + 1) * ${perLogUnit}) as sizeClass`;
  const milliseconds = 'sum(tookMs) as sumMs';
  return {
    tolerance: Math.ceil(Math.expm1(1 / resolution) * 100),
    total: [bucket(FINEST_RESOLUTION), `${stats(milliseconds)} by sizeClass`],
    series: (extra) => [
      slotField(range),
      bucket(resolution),
      `${stats(milliseconds, extra)} by periodIndex, sizeClass`,
    ],
    read: readHistogram,
  };
}

export const sumOf = (rows: readonly Row[], field: string): number => sum(rows.map((row) => numberIn(row, field)));

export function byPeriod(rows: Row[], { timestamps }: TimeRange): Row[][] {
  const periods = groupBy(rows, ({ periodIndex }) => Number(periodIndex));
  return timestamps.map((_, index) => periods.get(index) ?? []);
}

export function latencyFrom({ read }: PercentileMethod, whole: Row[], periods: Row[][]): Latency {
  const each = periods.map(read);
  return { total: read(whole), series: { p50: each.map(({ p50 }) => p50), p95: each.map(({ p95 }) => p95) } };
}
