// Making charts, and what both renderers read from them.
import type { Chart, FilledChart, MetricsDocument, Series } from './format.js';

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const highest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** A series of counts, whose total is their sum. */
export const countSeries = (name: string, values: number[], color?: string): Series => ({
  name,
  type: 'count',
  total: sum(values),
  ...(color !== undefined && { color }),
  values,
});

export const seriesOf = (chart: FilledChart): Series[] =>
  chart.type === 'list-default-bar' ? [{ ...chart.y, name: chart.y.type }] : chart.y;

/** The chart, or an `empty-chart` of its title when all its values are zero, as the format asks. */
export function orEmpty(chart: Chart): Chart {
  const isFilled = chart.type !== 'empty-chart' && seriesOf(chart).some(({ values }) => values.some(Boolean));
  return isFilled ? chart : { type: 'empty-chart', title: chart.title };
}

/** The height of all series stacked, at each x. */
export const stackedHeights = (series: readonly Series[]): number[] =>
  series[0]?.values.map((_, index) => sum(series.map(({ values }) => values[index] ?? 0))) ?? [];

/** The format fills a period without traffic with 0, which is no latency that anyone had. */
export const isGap = ({ type }: Pick<Series, 'type'>, value: number): boolean => type === 'duration' && value === 0;

export const notesOn = ({ notes = [] }: MetricsDocument, { title }: Chart): string[] =>
  notes.filter(({ charts }) => charts.includes(title)).map(({ text }) => text);

/** The notes that name no chart of the document. */
export const generalNotes = ({ notes = [], metrics }: MetricsDocument): string[] =>
  notes.filter(({ charts }) => !metrics.some(({ title }) => charts.includes(title))).map(({ text }) => text);

/** For a document whose list of highlights is empty. */
export const NOTHING_STANDS_OUT = 'Nothing stands out.';

export const COLOR_COUNT = 6;

/** A place in one of the two palettes. */
export interface Tone {
  palette: 'plain' | 'error';
  index: number;
}

export function tonesOf(chart: FilledChart): Tone[] {
  const used = { plain: 0, error: 0 };
  return seriesOf(chart).map(({ color = chart.color }) => {
    const palette = color === 'error' ? 'error' : 'plain';
    return { palette, index: used[palette]++ % COLOR_COUNT };
  });
}

export interface ListBars {
  /** The series that make up each row's bar, from the first on. */
  drawn: Series[];
  limit: Series | undefined;
  /** The value that fills the whole width. */
  full: number;
}

export function listBars(chart: FilledChart): ListBars {
  const series = seriesOf(chart);
  const isDetailed = chart.type === 'list-details-bar';
  const drawn = isDetailed ? series.slice(0, 1) : series;
  const limit = isDetailed ? series.slice(1).find(({ color }) => color === 'limit') : undefined;
  return { drawn, limit, full: Math.max(highest(stackedHeights(drawn)), highest(limit?.values ?? [])) };
}
