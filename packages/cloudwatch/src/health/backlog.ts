// What waits in queues and streams, and what tables refused. Its charts are there only for what the target has.
import { countSeries, orEmpty, type Chart, type Series, type TimeChart } from '@stagekit/charts/internal';
import { highest } from '@stagekit/charts/internal/chart';
import { ranked, sum } from '@stagekit/core/internal/util/lists';
import { functionMetric, queueMetric, streamMetric, tableMetric } from '../catalog.js';
import type { MetricReader } from '../metric-reader.js';
import type { HealthTarget, TableTarget } from './target.js';
import { TITLES } from './titles.js';

export interface Backlog {
  ages: Series[];
  depths: Series[];
  deadLetters: Series[];
  /** What each dead-letter queue holds now, by name; 0 when the range is past. */
  deadLettersNow: Map<string, number>;
  iteratorAges: Series[];
  tableThrottles: Series[];
}

const SECOND = 1000;

/** A level is sampled many times in a period, and only its peak means something. */
async function level(name: string, type: Series['type'], read: Promise<number[]>, factor = 1): Promise<Series> {
  const values = (await read).map((value) => value * factor);
  return { name, type, total: highest(values), values };
}

/** An index is throttled apart from its table, and its events are not among the table's. */
async function tableThrottles(reader: MetricReader, { name, indexes = [] }: TableTarget): Promise<Series> {
  const parts = await Promise.all(
    [undefined, ...indexes].flatMap((index) =>
      ['ReadThrottleEvents', 'WriteThrottleEvents'].map((one) => reader.series(tableMetric(name, one, index), 'Sum')),
    ),
  );
  const values = reader.range.timestamps.map((_, period) => sum(parts.map((part) => part[period] ?? 0)));
  return countSeries(name, values, 'error');
}

/** Asks for everything before it waits, so that the reads share the calls of the other charts. */
export async function readBacklog(reader: MetricReader, target: HealthTarget): Promise<Backlog> {
  const { functions = [], queues = [], streams = [], tables = [] } = target;
  const working = queues.filter(({ isDeadLetter }) => !isDeadLetter).map(({ name }) => name);
  const dead = queues.filter(({ isDeadLetter }) => isDeadLetter).map(({ name }) => name);
  const depthOf = (name: string): Promise<Series> =>
    level(name, 'count', reader.series(queueMetric(name, 'depth'), 'Maximum'));
  const consumers = functions
    .filter(({ readsStream }) => readsStream)
    .map(({ name, label = name }) => ({ label, metric: functionMetric(name, 'IteratorAge') }));
  const iterators = [...consumers, ...streams.map(({ name }) => ({ label: name, metric: streamMetric(name) }))];

  const [ages, depths, deadLetters, now, iteratorAges, throttles] = await Promise.all([
    Promise.all(
      working.map((name) => level(name, 'duration', reader.series(queueMetric(name, 'age'), 'Maximum'), SECOND)),
    ),
    Promise.all(working.map(depthOf)),
    Promise.all(dead.map(depthOf)),
    Promise.all(dead.map(async (name) => [name, await reader.current(queueMetric(name, 'depth'))] as const)),
    Promise.all(iterators.map(({ label, metric }) => level(label, 'duration', reader.series(metric, 'Maximum')))),
    Promise.all(tables.map((table) => tableThrottles(reader, table))),
  ]);
  return { ages, depths, deadLetters, deadLettersNow: new Map(now), iteratorAges, tableThrottles: throttles };
}

export function backlogCharts(backlog: Backlog, timestamps: number[]): Chart[] {
  const chart = (type: TimeChart['type'], title: string, all: Series[], color?: string): Chart[] => {
    const y = ranked(all, ({ total }) => total).filter(({ total }) => total > 0);
    const x = { type: 'timestamp' as const, values: timestamps };
    return all.length > 0 ? [orEmpty({ type, title, ...(color && { color }), x, y })] : [];
  };
  return [
    ...chart('multiline', TITLES.queueAge, backlog.ages),
    ...chart('multiline', TITLES.queueDepth, backlog.depths),
    ...chart('multiline', TITLES.deadLetters, backlog.deadLetters, 'error'),
    ...chart('multiline', TITLES.iteratorAge, backlog.iteratorAges),
    ...chart('stacked-bar', TITLES.tableThrottles, backlog.tableThrottles),
  ];
}
