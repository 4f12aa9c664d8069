import { escapeControls } from '@stagekit/core/internal/util/table';
import { generalNotes, NOTHING_STANDS_OUT, notesOn, orEmpty } from '../chart.js';
import { Clock, describePeriod } from '../clock.js';
import type { Chart, Marker, MetricsDocument } from '../format.js';
import { drawListChart } from './list-chart.js';
import type { TerminalOptions } from './options.js';
import { Pen } from './pen.js';
import { truncate, widthOf, wrap } from './text.js';
import { drawTimeChart } from './time-chart.js';

function heading(title: string, remark: string, pen: Pen): string {
  const end = remark && ` ${remark}`;
  const shown = truncate(escapeControls(title), pen.width - end.length - 2);
  return `${pen.bold(shown)} ${pen.dim('─'.repeat(Math.max(0, pen.width - widthOf(shown) - end.length - 1)) + end)}`;
}

function drawChart(chart: Chart, markers: Marker[], pen: Pen): string[] {
  switch (chart.type) {
    case 'empty-chart':
      return [heading(chart.title, 'no data', pen)];
    case 'stacked-bar':
    case 'multiline':
      return [heading(chart.title, describePeriod(chart.x.values), pen), ...drawTimeChart(chart, markers, pen)];
    default:
      return [heading(chart.title, '', pen), ...drawListChart(chart, pen)];
  }
}

function summary({ highlights }: MetricsDocument, pen: Pen): string[] {
  if (highlights?.length === 0) return [NOTHING_STANDS_OUT];
  const mark = pen.paint({ palette: 'error', index: 0 }, '!');
  return (highlights ?? []).flatMap((text) =>
    wrap(escapeControls(text), pen.width - 2).map((line, index) => `${index === 0 ? mark : ' '} ${line}`),
  );
}

/** Draws a document as text, without a final line break. */
export function renderTerminal(document: MetricsDocument, options: TerminalOptions = {}): string {
  const { columns = 80, color = false, timeZone } = options;
  const pen = new Pen(Math.min(240, Math.max(40, Math.floor(columns))), new Clock(document, timeZone), color);
  const remarks = (texts: string[]): string[] =>
    texts.flatMap((text) => wrap(escapeControls(text), pen.width)).map((line) => pen.dim(line));
  const header = [
    pen.bold(truncate(escapeControls(document.title ?? 'Metrics'), pen.width)),
    ...remarks([pen.clock.range()]),
    ...summary(document, pen),
    ...remarks(generalNotes(document)),
  ];
  const charts = document.metrics.map((one) => [
    ...drawChart(orEmpty(one), document.markers ?? [], pen),
    ...remarks(notesOn(document, one)),
  ]);
  return [header, ...charts].map((lines) => lines.map((line) => line.trimEnd()).join('\n')).join('\n\n');
}
