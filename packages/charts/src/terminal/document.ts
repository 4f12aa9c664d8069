import { escapeControls } from '@stagekit/core/internal/util/table';
import { generalNotes, notesOn, orEmpty } from '../chart.js';
import { Clock, describePeriod } from '../clock.js';
import type { Chart, MetricsDocument } from '../format.js';
import { drawListChart } from './list-chart.js';
import { Pen } from './pen.js';
import { truncate, widthOf, wrap } from './text.js';
import { drawTimeChart } from './time-chart.js';

export interface TerminalOptions {
  /** 80 by default. Below 40 it draws 40 wide, and above 240, 240. */
  columns?: number;
  color?: boolean;
  /** An IANA name; by default the machine's zone. */
  timeZone?: string;
}

/** The width and colour that suit a stream, by the terminal, `COLUMNS`, `NO_COLOR` and `FORCE_COLOR`. */
export function terminalOptionsFor(
  { isTTY = false, columns }: { isTTY?: boolean; columns?: number },
  env: Record<string, string | undefined>,
): TerminalOptions {
  const wanted = env.FORCE_COLOR ? !['0', 'false'].includes(env.FORCE_COLOR) : isTTY && env.TERM !== 'dumb';
  return { columns: columns || Number(env.COLUMNS) || 80, color: wanted && !env.NO_COLOR };
}

function heading(title: string, remark: string, pen: Pen): string {
  const end = remark && ` ${remark}`;
  const shown = truncate(escapeControls(title), pen.width - end.length - 2);
  return `${pen.bold(shown)} ${pen.dim('─'.repeat(Math.max(0, pen.width - widthOf(shown) - end.length - 1)) + end)}`;
}

function drawChart(chart: Chart, pen: Pen): string[] {
  switch (chart.type) {
    case 'empty-chart':
      return [heading(chart.title, 'no data', pen)];
    case 'stacked-bar':
    case 'multiline':
      return [heading(chart.title, describePeriod(chart.x.values), pen), ...drawTimeChart(chart, pen)];
    default:
      return [heading(chart.title, '', pen), ...drawListChart(chart, pen)];
  }
}

/** Draws a document as text, without a final line break. */
export function renderTerminal(document: MetricsDocument, options: TerminalOptions = {}): string {
  const { columns = 80, color = false, timeZone } = options;
  const pen = new Pen(Math.min(240, Math.max(40, Math.floor(columns))), new Clock(timeZone), color);
  const remarks = (texts: string[]): string[] =>
    texts.flatMap((text) => wrap(escapeControls(text), pen.width)).map((line) => pen.dim(line));
  const header = [
    pen.bold(truncate(escapeControls(document.title ?? 'Metrics'), pen.width)),
    ...remarks([pen.clock.range(document), ...generalNotes(document)]),
  ];
  const charts = document.metrics.map((one) => [...drawChart(orEmpty(one), pen), ...remarks(notesOn(document, one))]);
  return [header, ...charts].map((lines) => lines.map((line) => line.trimEnd()).join('\n')).join('\n\n');
}
