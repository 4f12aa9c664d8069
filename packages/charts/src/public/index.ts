// The promised names of `serverless-stagekit/charts`. Our own packages use the internal route.
export {
  checkDocument,
  countSeries,
  metricsSchema,
  orEmpty,
  renderHtml,
  renderJson,
  renderTerminal,
  terminalOptionsFor,
} from '../index.js';
export type {
  Chart,
  EmptyChart,
  FilledChart,
  HtmlOptions,
  ListChart,
  Marker,
  MetricsDocument,
  Note,
  RankingChart,
  RowDetail,
  Series,
  TerminalOptions,
  TimeChart,
  Unit,
  Values,
} from '../index.js';
