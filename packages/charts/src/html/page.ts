import { generalNotes, NOTHING_STANDS_OUT, notesOn, orEmpty } from '../chart.js';
import { Clock, describePeriod } from '../clock.js';
import type { Chart, Marker, MetricsDocument } from '../format.js';
import { listChart } from './list-chart.js';
import { html, Markup } from './markup.js';
import { STYLES } from './styles.js';
import { timeChart } from './time-chart.js';

export interface HtmlOptions {
  /** An IANA name; by default the machine's zone. */
  timeZone?: string;
}

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const MOST_NARROW_COLUMNS = 3;

const paragraphs = (notes: string[]): Markup[] => notes.map((note) => html`<p class="note">${note}</p>`);

function summary({ highlights }: MetricsDocument): Markup | string {
  if (!highlights) return '';
  if (highlights.length === 0) return html`<p class="note">${NOTHING_STANDS_OUT}</p>`;
  return html`<div class="highlights">${highlights.map((text) => html`<p>${text}</p>`)}</div>`;
}

function bodyOf(chart: Chart, markers: Marker[], clock: Clock): [remark: string, body: Markup] {
  switch (chart.type) {
    case 'empty-chart':
      return ['', html`<p class="empty">No data</p>`];
    case 'stacked-bar':
    case 'multiline':
      return [describePeriod(chart.x.values), timeChart(chart, markers, clock)];
    default:
      return ['', listChart(chart, clock)];
  }
}

function card(chart: Chart, document: MetricsDocument, clock: Clock): Markup {
  const notes = notesOn(document, chart);
  const [remark, body] = bodyOf(chart, document.markers ?? [], clock);
  const isWide = chart.type === 'list-details-bar' && chart.y.length > MOST_NARROW_COLUMNS;
  return html`<section class="${isWide ? 'wide' : ''}">
    <header>
      <h2>${chart.title}</h2>
      <span>${remark}</span>
    </header>
    ${paragraphs(notes)}${body}
  </section>`;
}

/** Draws a document as one page that has no script and loads nothing. */
export function renderHtml(document: MetricsDocument, { timeZone }: HtmlOptions = {}): string {
  const clock = new Clock(document, timeZone);
  const title = document.title ?? 'Metrics';
  const themes = ['auto', 'light', 'dark'].map(
    (theme) =>
      html`<label
        ><input type="radio" name="theme" id="${theme}" ${theme === 'auto' ? 'checked' : ''} />${theme}</label
      >`,
  );
  const styles = new Markup(`<style>${STYLES}</style>`);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
        <title>${title}</title>
        ${styles}
      </head>
      <body>
        <header>
          <div>
            <h1>${title}</h1>
            <p>${clock.range()}</p>
          </div>
          <fieldset aria-label="Theme">${themes}</fieldset>
        </header>
        ${summary(document)}${paragraphs(generalNotes(document))}
        <main>${document.metrics.map((chart) => card(orEmpty(chart), document, clock))}</main>
      </body>
    </html>`.source;
}
