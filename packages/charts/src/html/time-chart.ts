// Laid out in percent, so that the browser fits it to any width while the text keeps its size.
import { highest, isGap, stackedHeights, tonesOf } from '../chart.js';
import type { Clock } from '../clock.js';
import type { Marker, Series, TimeChart } from '../format.js';
import { placeMarkers } from '../markers.js';
import { axisTop, formatTick } from '../numbers.js';
import { hoverBox, legend, tableView } from './figures.js';
import { html, percentOf, toneClass, type Markup } from './markup.js';

const TICKS = 4;
const MOST_TIMES = 8;

function pathOf(series: Series, top: number): string {
  const { values } = series;
  const steps = values.map((value, index) => {
    if (isGap(series, value)) return '';
    const isJoined = index > 0 && !isGap(series, values[index - 1] ?? 0);
    const point = `${percentOf(index + 0.5, values.length)} ${percentOf(top - value, top)}`;
    // A line of no length shows a lone value as a dot.
    return isJoined ? `L${point}` : `M${point}h0`;
  });
  return steps.join('');
}

export function timeChart(chart: TimeChart, markers: Marker[], clock: Clock): Markup {
  const isStacked = chart.type === 'stacked-bar';
  const times = chart.x.values;
  const unit = chart.y[0]?.type ?? 'count';
  const top = axisTop(
    highest(isStacked ? stackedHeights(chart.y) : chart.y.flatMap(({ values }) => values)),
    TICKS,
    unit,
  );
  const tones = tonesOf(chart).map(toneClass);
  const moments = times.map((at) => clock.moment(at));
  const tick = clock.ticks(times);
  const stride = Math.ceil(times.length / (tick(0).length > 6 ? MOST_TIMES / 2 : MOST_TIMES));

  const periods = times.map((at, x) => {
    const marks = chart.y.map(({ values }, index) => {
      const share = percentOf(values[x] ?? 0, top);
      const style = `${isStacked ? 'height' : 'bottom'}:${share}%`;
      return values[x] ? html`<i class="${tones[index] ?? ''}" style="${style}"></i>` : '';
    });
    const time = x % stride === 0 ? html`<time class="${(x / stride) % 2 ? 'minor' : ''}">${tick(at)}</time>` : '';
    const side = x < times.length / 2 ? 'early' : 'late';
    return html`<div class="period ${side}" tabindex="-1">${marks}${time}${hoverBox(chart, x, moments[x] ?? '')}</div>`;
  });
  const paths = chart.y.map((one, index) => html`<path class="${tones[index] ?? ''}" d="${pathOf(one, top)}" />`);
  const lines = isStacked ? '' : html`<svg viewBox="0 0 100 100" preserveAspectRatio="none">${paths}</svg>`;
  const flags = placeMarkers(markers, times, clock.end).map(({ position, label, time }) => {
    const style = `left:${percentOf(position, times.length)}%`;
    return html`<div class="marker" style="${style}" title="${label} ${clock.moment(time)}"><b>${label}</b></div>`;
  });
  const levels = Array.from({ length: TICKS + 1 }, (_, step) => formatTick((top / TICKS) * (TICKS - step), unit));

  return html`${legend(chart)}
    <div class="plot ${chart.type}" role="img" aria-label="${chart.title}; the table below has its values">
      <div class="levels">${levels.map((level) => html`<div><span>${level}</span></div>`)}</div>
      ${lines}${periods}${flags}
    </div>
    ${tableView(chart, moments)}`;
}
