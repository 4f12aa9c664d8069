import { escapeControls } from '@stagekit/core/internal/util/table';
import { highest, listBars, seriesOf, stackedHeights, sum, tonesOf } from '../chart.js';
import type { ListChart, RankingChart, Series } from '../format.js';
import { formatRowTotal, formatValue } from '../numbers.js';
import { fillOf, type Pen } from './pen.js';
import { flow, padEnd, padStart, truncate, widthOf } from './text.js';

const GAP = '  ';
const NARROWEST_BAR = 8;
const NARROWEST_LABEL = 20;

type List = ListChart | RankingChart;

// A little short of a whole cell, so that the rows' bars do not run into each other.
const barFill = (index: number): string => (index === 0 ? '▇' : fillOf(index));

/** Heading, one cell for each row, and total, all of one width. */
function column(series: Series): string[] {
  const { name, type, values } = series;
  const cells = [escapeControls(name), ...values.map((value) => formatValue(value, type)), formatRowTotal(series)];
  const width = highest(cells.map(widthOf));
  return cells.map((cell) => padStart(cell, width));
}

/** The sum of each row, and then its parts, with "404 Not Found" headed by its code alone. */
function flatColumns(series: Series[]): Series[] {
  const total = sum(series.map((one) => one.total));
  const sums = { name: 'all', type: series[0]?.type ?? 'count', total, values: stackedHeights(series) };
  return [sums, ...series.map((one) => ({ ...one, name: /^\d{3}(?= )/.exec(one.name)?.[0] ?? one.name }))];
}

function barsOf(chart: List, width: number, pen: Pen): string[] {
  const { drawn, limit, full } = listBars(chart);
  const tones = tonesOf(chart);
  const cellsFor = (value = 0): number => (value > 0 ? Math.max(1, Math.round((value / full) * width)) : 0);
  return chart.x.values.map((_, row) => {
    let [reached, used] = [0, 0];
    const parts = drawn.map(({ values }, index) => {
      reached += values[row] ?? 0;
      const cells = cellsFor(reached) - used;
      used += cells;
      return pen.paint(tones[index], barFill(index).repeat(cells));
    });
    return parts.join('') + pen.dim('·'.repeat(Math.max(0, cellsFor(limit?.values[row]) - used)));
  });
}

/** The figures of one row in words, for those that have no room for a column. */
function spelledOut(series: readonly Series[], row: number, pen: Pen): string[] {
  const room = pen.width - GAP.length;
  const figures = series
    .filter(({ values }) => values[row])
    .map(({ name, type, values }) => truncate(`${escapeControls(name)}: ${formatValue(values[row] ?? 0, type)}`, room));
  return flow(figures, '   ', room).map((line) => GAP + pen.dim(line));
}

function detailLines(chart: List, row: number, pen: Pen): string[] {
  const detail = chart.type === 'list-default-bar' ? chart.details?.[row] : undefined;
  if (!detail) return [];
  const sighting = truncate(escapeControls(pen.clock.sighting(detail)), pen.width - GAP.length);
  // A command that was cut or broken could not be pasted, so the terminal wraps it.
  const lead = escapeControls(detail.command ?? detail.requestId ?? '');
  return [sighting, lead].filter(Boolean).map((line) => GAP + pen.dim(line));
}

export function drawListChart(chart: List, pen: Pen): string[] {
  const isFlat = chart.type === 'list-flat-bar';
  const series = isFlat ? flatColumns(chart.y) : seriesOf(chart);
  const labels = chart.x.values.map(escapeControls);
  const longestLabel = highest([...labels, 'total'].map(widthOf));
  const columns = series.map(column);
  const roomBeside = (): number => pen.width - GAP.length - sum(columns.map(([cell = '']) => widthOf(GAP + cell)));
  while (roomBeside() < Math.min(longestLabel, NARROWEST_LABEL) + NARROWEST_BAR) columns.pop();
  const withoutColumn = series.slice(columns.length);

  const labelWidth = Math.min(longestLabel, roomBeside() - NARROWEST_BAR);
  const barWidth = roomBeside() - labelWidth;
  const bars = barsOf(chart, barWidth, pen);
  const line = (label: string, bar: string, index: number): string =>
    [padEnd(truncate(label, labelWidth), labelWidth), padEnd(bar, barWidth), ...columns.map((one) => one[index])].join(
      GAP,
    );

  const rows = labels.flatMap((label, row) => [
    line(label, bars[row] ?? '', row + 1),
    ...spelledOut(withoutColumn, row, pen),
    ...detailLines(chart, row, pen),
  ]);
  const legend = isFlat || withoutColumn.length > 0 ? pen.legend(chart, isFlat ? barFill : () => '·') : [];
  const heading = chart.type === 'list-default-bar' ? [] : [pen.dim(line('', '', 0))];
  return [...legend, ...heading, ...rows, pen.bold(line('total', '', labels.length + 1))];
}
