export { countSeries, orEmpty } from './chart.js';
export { checkDocument } from './check.js';
export type * from './format.js';
export { renderHtml, type HtmlOptions } from './html/page.js';
export { renderJson } from './json.js';
export { metricsSchema } from './schema.js';
export { renderTerminal } from './terminal/document.js';
export { terminalOptionsFor, type TerminalOptions } from './terminal/options.js';
