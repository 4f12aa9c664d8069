import { escapeControls } from '@stagekit/core/internal/util/table';
import { highest, stackedHeights, tonesOf, type Tone } from '../chart.js';
import type { Marker, TimeChart } from '../format.js';
import { placeMarkers } from '../markers.js';
import { axisTop, formatTick, formatValue } from '../numbers.js';
import { fillOf, type Pen } from './pen.js';
import { barWidth, partialBlock, plotBars, plotLines, ROWS, strokeOf, type Cell } from './plot.js';
import { padStart, truncate, widthOf, wrap } from './text.js';

const TICKS = 4;
const [NARROWEST_LABEL, WIDEST_LABEL] = [6, 12];

/** Fits a chart into fewer columns by keeping the peak of every `stride` periods; percentiles cannot be averaged. */
function thinned(chart: TimeChart, stride: number): TimeChart {
  const starts = chart.x.values.flatMap((_, index) => (index % stride === 0 ? [index] : []));
  const stacked = chart.type === 'stacked-bar' ? stackedHeights(chart.y) : undefined;
  const peaksOf = (values: number[]): number[] =>
    starts.map((start) => {
      const group = (stacked ?? values).slice(start, start + stride);
      return values[start + group.indexOf(highest(group))] ?? 0;
    });
  return {
    ...chart,
    x: { type: 'timestamp', values: starts.map((start) => chart.x.values[start] ?? 0) },
    y: chart.y.map((series) => ({ ...series, values: peaksOf(series.values) })),
  };
}

function timeAxis(times: number[], slot: number, room: number, pen: Pen): [line: string, labels: string] {
  const labels = times.map(pen.clock.ticks(times));
  const stride = Math.ceil((highest(labels.map(widthOf)) + 4) / slot);
  let [line, text] = ['', ''];
  labels.forEach((label, index) => {
    const isLabelled = index % stride === 0 && index * slot + label.length <= room;
    line += (isLabelled ? '┬' : '─').padEnd(slot, '─');
    if (isLabelled) text = text.padEnd(index * slot) + label;
  });
  return [line, text];
}

const MARK = '▲';

/** The axis with a mark under each marker's period, and the words that explain them. */
function marked(axis: string, markers: Marker[], times: number[], slot: number, pen: Pen): [string, string[]] {
  const placed = placeMarkers(markers, times, pen.clock.end);
  const columns = new Set(placed.map(({ position }) => Math.floor(position * slot)));
  const line = axis.replace(/./g, (glyph, column: number) => (columns.has(column) ? MARK : glyph));
  const last = placed.at(-1);
  if (!last) return [line, []];
  const earlier = placed.length > 1 ? `, and ${placed.length - 1} earlier` : '';
  return [line, [`${MARK} ${escapeControls(last.label)} ${pen.clock.moment(last.time)}${earlier}`]];
}

function paintRow(cells: readonly (Cell | undefined)[], tones: readonly Tone[], pen: Pen): string {
  let [line, run] = ['', ''];
  cells.forEach((cell, column) => {
    run += cell?.glyph ?? ' ';
    if (column + 1 < cells.length && cells[column + 1]?.series === cell?.series) return;
    line += pen.paint(cell && tones[cell.series], run);
    run = '';
  });
  return line;
}

export function drawTimeChart(whole: TimeChart, markers: Marker[], pen: Pen): string[] {
  const isStacked = whole.type === 'stacked-bar';
  const unit = whole.y[0]?.type ?? 'count';
  const peak = highest(isStacked ? stackedHeights(whole.y) : whole.y.map(({ values }) => highest(values)));
  const top = axisTop(peak, TICKS, unit);
  const labels = Array.from({ length: ROWS + 1 }, (_, level) =>
    level % (ROWS / TICKS) === 0 ? truncate(formatTick((top / ROWS) * level, unit), WIDEST_LABEL) : '',
  );
  const labelWidth = Math.max(NARROWEST_LABEL, ...labels.map(widthOf));
  const indent = ' '.repeat(labelWidth + 2);
  const room = pen.width - indent.length;
  const stride = Math.ceil(whole.x.values.length / room);
  const chart = thinned(whole, stride);
  const slot = Math.floor(room / chart.x.values.length);
  const tones = tonesOf(chart);
  const remark = (text: string): string[] => wrap(text, room).map((line) => indent + pen.dim(line));

  const rows = (isStacked ? plotBars : plotLines)(chart.y, top, slot).map((cells, row) => {
    // Bars stand on the axis, while a line can run along zero.
    const label = labels[isStacked ? row + 1 : row] ?? '';
    return pen.dim(`${padStart(label, labelWidth)} ${label ? '┤' : '│'}`) + paintRow(cells, tones, pen);
  });
  // A few errors among many requests, or a median under a spike, would not show, so it gets a strip on its own scale.
  const strips = thinned({ ...whole, type: 'multiline' }, stride).y.flatMap(({ name, type, values }, index) => {
    const most = highest(values);
    const isTooLow = (value: number): boolean => value > 0 && value < top / ROWS;
    if (!isTooLow(most) && !(isStacked && index > 0 && values.some(isTooLow))) return [];
    const strip = values
      .map((value) =>
        partialBlock(value / most)
          .repeat(barWidth(slot))
          .padEnd(slot),
      )
      .join('');
    const caption = `${escapeControls(name)} alone, up to ${formatValue(most, type)}`;
    return [indent + pen.paint(tones[index], strip), ...remark(caption)];
  });
  const [axis, times] = timeAxis(chart.x.values, slot, room, pen);
  const [line, captions] = marked(axis, markers, chart.x.values, slot, pen);
  return [
    ...pen.legend(chart, isStacked ? fillOf : (index) => strokeOf(index).charAt(0).repeat(2)),
    ...rows.reverse(),
    pen.dim(`${padStart(isStacked ? '0' : '', labelWidth)} └${line}`),
    indent + pen.dim(times),
    ...strips,
    ...captions.flatMap(remark),
    ...(stride > 1 ? remark(`Each column shows the highest of ${stride} periods.`) : []),
  ];
}
