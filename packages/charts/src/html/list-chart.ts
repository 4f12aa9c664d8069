import { listBars, seriesOf, stackedHeights, tonesOf } from '../chart.js';
import type { Clock } from '../clock.js';
import type { ListChart, RankingChart, Series } from '../format.js';
import { formatRowTotal, formatValue } from '../numbers.js';
import { hoverBox, legend, tableView } from './figures.js';
import { html, percentOf, toneClass, type Markup } from './markup.js';

function detailOf(chart: ListChart | RankingChart, row: number, clock: Clock): Markup | string {
  const detail = chart.type === 'list-default-bar' ? chart.details?.[row] : undefined;
  if (!detail) return '';
  const lead = detail.command ?? detail.requestId;
  return html`<p class="sighting">${clock.sighting(detail)}${lead ? html`<code>${lead}</code>` : ''}</p>`;
}

export function listChart(chart: ListChart | RankingChart, clock: Clock): Markup {
  const { drawn, limit, full } = listBars(chart);
  const isDetailed = chart.type === 'list-details-bar';
  const tones = tonesOf(chart).map(toneClass);
  const sums = stackedHeights(drawn);
  const columns = isDetailed ? seriesOf(chart) : drawn.slice(0, 1).map((first) => ({ ...first, values: sums }));
  const cells = (textOf: (series: Series) => string, isAlarming?: (series: Series) => boolean): Markup =>
    html`<div class="cells">
      ${columns.map((one) => html`<span class="${isAlarming?.(one) ? 'alarming' : ''}">${textOf(one)}</span>`)}
    </div>`;
  const part = (tone: string, value: number): Markup | string =>
    value > 0 ? html`<i class="${tone}" style="width:${percentOf(value, full)}%"></i>` : '';

  const rows = chart.x.values.map((label, row) => {
    const parts = drawn.map(({ values }, index) => part(tones[index] ?? '', values[row] ?? 0));
    const room = part('room', (limit?.values[row] ?? 0) - (sums[row] ?? 0));
    const figures = cells(
      ({ values, type }) => formatValue(values[row] ?? 0, type),
      ({ values, color }) => isDetailed && color === 'error' && Boolean(values[row]),
    );
    return html`<div class="row" tabindex="-1">
      <div class="name">
        ${label}
        <div class="bar">${parts}${room}</div>
      </div>
      ${figures}${detailOf(chart, row, clock)}${isDetailed ? '' : hoverBox(chart, row, label)}
    </div>`;
  });
  const heading = html`<div class="row heading">${cells(({ name }) => name)}</div>`;
  const totals = cells(formatRowTotal);
  const list = isDetailed
    ? html`<div class="details">
        ${heading}${rows}
        <div class="row total">
          <div class="name">total</div>
          ${totals}
        </div>
      </div>`
    : html`${legend(chart)}
        <div>${rows}</div>`;
  return html`${list}${tableView(chart, chart.x.values)}`;
}
