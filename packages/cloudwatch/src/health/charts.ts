// From figures to the charts of the common format.
import { countSeries, orEmpty, type Chart, type Series, type TimeChart } from '@stagekit/charts/internal';
import { highest } from '@stagekit/charts/internal/chart';
import { ranked, sum } from '@stagekit/core/internal/util/lists';
import type { FunctionLogs } from './function-logs.js';
import type { RouteTraffic } from './routes.js';
import { TITLES } from './titles.js';
import type { ApiTraffic, FunctionTraffic, Latency } from './traffic.js';

export interface Figures {
  timestamps: number[];
  apis: ApiTraffic[];
  apiLatency: Latency | undefined;
  routes: RouteTraffic[];
  functions: FunctionTraffic[];
  functionLatency: Latency | undefined;
  logs: FunctionLogs;
}

const rounded = (value: number): number => Math.round(value * 1000) / 1000;
const labelled = (rows: { label: string }[]): { type: 'string'; values: string[] } => ({
  type: 'string',
  values: rows.map(({ label }) => label),
});

const measures = (name: string, type: Series['type'], values: number[], total = highest(values)): Series => ({
  name,
  type,
  total: rounded(total),
  values: values.map(rounded),
});

const latencySeries = (latency: Latency | undefined): Series[] =>
  latency
    ? (['p50', 'p95'] as const).map((key) =>
        measures(`${key} latency`, 'duration', latency.series[key], latency.total[key]),
      )
    : [];

/** CloudWatch can have a period's errors before its count. */
const outcomes = (all: number[], errors: number[]): Series[] => [
  countSeries(
    'requests',
    all.map((count, index) => Math.max(0, count - (errors[index] ?? 0))),
  ),
  countSeries('errors', errors, 'error'),
];

function routeRequests(routes: RouteTraffic[]): Chart {
  const rows = ranked(routes, ({ requests }) => requests);
  const y = [
    countSeries(
      'requests',
      rows.map(({ requests }) => requests),
    ),
  ];
  if (rows.some(({ latency }) => latency !== undefined)) {
    y.push(
      measures(
        'avg latency',
        'duration',
        rows.map(({ latency }) => latency ?? 0),
      ),
    );
  }
  return { type: 'list-details-bar', title: TITLES.routes, x: labelled(rows), y };
}

function routeErrors(routes: RouteTraffic[]): Chart {
  const rows = ranked(
    routes.filter(({ errors }) => errors.size > 0),
    ({ errors }) => sum([...errors.values()]),
  );
  const statuses = [...new Set(rows.flatMap(({ errors }) => [...errors.keys()]))].sort();
  const y = statuses.map((status) =>
    countSeries(
      status,
      rows.map(({ errors }) => errors.get(status) ?? 0),
    ),
  );
  return { type: 'list-flat-bar', title: TITLES.routeErrors, color: 'error', x: labelled(rows), y };
}

function topErrors({ errors }: FunctionLogs): Chart {
  const values = errors.map(({ count }) => count);
  const x = labelled(errors.map(({ message }) => ({ label: message })));
  return {
    type: 'list-default-bar',
    title: TITLES.topErrors,
    color: 'error',
    x,
    y: { type: 'count', total: sum(values), values },
    details: errors.map(({ detail }) => detail),
  };
}

function functionRows(functions: FunctionTraffic[], latency: Latency | undefined): Chart {
  const rows = ranked(functions, ({ invocations }) => sum(invocations));
  const totals = (key: 'invocations' | 'errors' | 'throttles'): number[] => rows.map((row) => sum(row[key]));
  const [invocations, errors] = [totals('invocations'), totals('errors')];
  const rate = (failed: number, all = 0): number => (failed > 0 ? (failed / Math.max(failed, all)) * 100 : 0);
  const rates = errors.map((failed, index) => rate(failed, invocations[index]));
  const y = [
    countSeries('invocations', invocations),
    { name: 'error rate', type: 'percent', total: rate(sum(errors), sum(invocations)), color: 'error', values: rates },
    countSeries('throttles', totals('throttles'), 'error'),
    ...(['p50', 'p95'] as const).map((key) =>
      measures(
        key,
        'duration',
        rows.map(({ duration }) => duration[key]),
        latency?.total[key],
      ),
    ),
  ];
  return { type: 'list-details-bar', title: TITLES.functions, x: labelled(rows), y };
}

function memoryRows({ memory }: FunctionLogs): Chart {
  const y = [
    measures(
      'used',
      'megabytes',
      memory.map(({ used }) => used),
    ),
    {
      ...measures(
        'configured',
        'megabytes',
        memory.map(({ configured }) => configured),
      ),
      color: 'limit',
    },
  ];
  return { type: 'list-details-bar', title: TITLES.memory, x: labelled(memory), y };
}

export function healthCharts({
  timestamps,
  apis,
  apiLatency,
  routes,
  functions,
  functionLatency,
  logs,
}: Figures): Chart[] {
  const overTime = (type: TimeChart['type'], title: string, ...y: Series[]): Chart => ({
    type,
    title,
    x: { type: 'timestamp', values: timestamps },
    y,
  });
  const added = (...all: number[][]): number[] => timestamps.map((_, index) => sum(all.map((one) => one[index] ?? 0)));
  const ofApis = (key: 'requests' | 'clientErrors' | 'serverErrors'): number[] => added(...apis.map((one) => one[key]));
  const ofFunctions = (key: 'invocations' | 'errors' | 'throttles'): number[] =>
    added(...functions.map((one) => one[key]));
  const [clientErrors, serverErrors] = [ofApis('clientErrors'), ofApis('serverErrors')];

  return [
    overTime('stacked-bar', TITLES.apiRequests, ...outcomes(ofApis('requests'), added(clientErrors, serverErrors))),
    routeRequests(routes),
    overTime('multiline', TITLES.apiLatency, ...latencySeries(apiLatency)),
    routeErrors(routes),
    overTime('stacked-bar', TITLES.serverErrors, countSeries('errors', serverErrors, 'error')),
    overTime('stacked-bar', TITLES.invocations, ...outcomes(ofFunctions('invocations'), ofFunctions('errors'))),
    overTime('stacked-bar', TITLES.clientErrors, countSeries('errors', clientErrors, 'error')),
    overTime('multiline', TITLES.functionLatency, ...latencySeries(functionLatency)),
    topErrors(logs),
    functionRows(functions, functionLatency),
    overTime('stacked-bar', TITLES.throttles, countSeries('throttles', ofFunctions('throttles'), 'error')),
    overTime('stacked-bar', TITLES.coldStarts, countSeries('cold starts', logs.coldStarts)),
    memoryRows(logs),
  ].map(orEmpty);
}
