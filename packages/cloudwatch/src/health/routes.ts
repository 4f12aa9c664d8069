// Requests, errors and latency for each route: from access logs, else from detailed metrics.
import { STATUS_CODES } from 'node:http';
import { apiMetric, type Route } from '../catalog.js';
import { groupBy, sum } from '@stagekit/core/internal/util/lists';
import type { Row } from '../log-reader.js';
import type { MetricReader } from '../metric-reader.js';
import { accessFields } from './access-format.js';
import { sumOf } from './percentiles.js';
import { covers, nameOfApi, type Sources } from './sources.js';
import type { ApiTarget } from './target.js';
import { TITLES } from './titles.js';
import type { ApiTraffic } from './traffic.js';

export interface RouteTraffic {
  label: string;
  requests: number;
  /** The average, where a source has it. */
  latency: number | undefined;
  /** By status, as in `404 Not Found`, or by class. */
  errors: Map<string, number>;
}

const CHARTS = [TITLES.routes, TITLES.routeErrors];
const METHODS = ['ANY', 'GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'];

const labelOf = ({ method, path }: Route): string => `${method} - ${path}`;

function routeOf({ routeName = '-', routeMethod }: Row): Route {
  const [, keyMethod, keyPath] = /^([A-Z]+) (\/.*)$/.exec(routeName) ?? [];
  const path = keyPath ?? routeName;
  return { method: routeMethod ?? keyMethod ?? 'ANY', path: path === '-' ? '(no route)' : path };
}

function fromRows(rows: Row[]): RouteTraffic[] {
  const parsed = rows.filter(({ routeStatus }) => routeStatus);
  return [...groupBy(parsed, (row) => labelOf(routeOf(row)))].map(([label, own]) => {
    const timed = own.filter(({ sumMs, timedEvents }) => sumMs && Number(timedEvents) > 0);
    const failed = groupBy(
      own.filter(({ routeStatus }) => Number(routeStatus) >= 400),
      ({ routeStatus = '' }) => `${routeStatus} ${STATUS_CODES[routeStatus] ?? ''}`.trim(),
    );
    return {
      label,
      requests: sumOf(own, 'events'),
      latency: timed.length > 0 ? sumOf(timed, 'sumMs') / sumOf(timed, 'timedEvents') : undefined,
      errors: new Map([...failed].map(([status, parts]) => [status, sumOf(parts, 'events')])),
    };
  });
}

/** Nothing when the API has no access log that can be read. */
export async function loggedRoutes(sources: Sources, { api }: ApiTraffic): Promise<RouteTraffic[] | undefined> {
  const { accessLog } = api;
  const fields = accessLog && accessFields(accessLog.format, api.type);
  if (!fields) return undefined;
  const keys = ['routeName', ...(fields.hasMethod ? ['routeMethod'] : []), 'routeStatus'].join(', ');
  const stats = `stats count(*) as events${fields.hasLatency ? ', sum(tookMs) as sumMs, count(tookMs) as timedEvents' : ''} by ${keys}`;
  const answer = await sources.fromLogs(CHARTS, (logs) => logs.query([accessLog.group], [fields.command, stats]), api);
  return answer?.missing.length === 0 ? fromRows(answer.rows) : undefined;
}

async function measuredRoutes(reader: MetricReader, api: ApiTarget, routes: Route[]): Promise<RouteTraffic[]> {
  // A route that takes any method may be published under the method of each request.
  const published = routes.flatMap(({ method, path }) =>
    (method === 'ANY' ? METHODS : [method]).map((one) => ({ method: one, path })),
  );
  const measured = [...new Map(published.map((route) => [labelOf(route), route]))].map(async ([label, route]) => {
    const [requests, latency, client, server] = await Promise.all([
      reader.total(apiMetric(api, 'Count', route), 'SampleCount'),
      reader.total(apiMetric(api, 'Latency', route), 'Average'),
      reader.total(apiMetric(api, '4xx', route), 'Sum'),
      reader.total(apiMetric(api, '5xx', route), 'Sum'),
    ]);
    const errors = Object.entries({ '4xx': client, '5xx': server }).filter(([, count]) => count > 0);
    return { label, requests, latency, errors: new Map(errors) };
  });
  return (await Promise.all(measured)).filter(({ requests }) => requests > 0);
}

/** Completes what the access log gave with detailed metrics, and tells what is still missing. */
export async function completeRoutes(
  sources: Sources,
  { api, requests }: ApiTraffic,
  logged: RouteTraffic[] | undefined,
): Promise<RouteTraffic[]> {
  const [loggedCount, counted] = [sum((logged ?? []).map((route) => route.requests)), sum(requests)];
  const isWhole = logged !== undefined && covers(loggedCount, counted);
  const isTimed = logged?.some(({ latency }) => latency !== undefined) ?? false;
  if (isWhole && isTimed) return logged;

  const measured = await measuredRoutes(sources.metrics, api, api.detailedRoutes ?? []);
  const name = nameOfApi(api);
  if (!isWhole && sum(measured.map((route) => route.requests)) > loggedCount) return measured;
  if (!logged) {
    const hasUsableLog = api.accessLog && accessFields(api.accessLog.format, api.type);
    const text = `The ${name} has no detailed metrics, and no access log with routes and statuses.`;
    if (!hasUsableLog) sources.notice('NO_ROUTE_SOURCE', CHARTS, text, api);
    return [];
  }
  if (!isWhole) {
    sources.notice(
      'LOGS_INCOMPLETE',
      CHARTS,
      `The ${name}'s access log has ${loggedCount} of ${counted} requests.`,
      api,
    );
  }
  if (logged.length > 0 && !isTimed && measured.length === 0) {
    sources.notice('NO_ROUTE_LATENCY', [TITLES.routes], `The ${name}'s access log has no latency.`, api);
  }
  const latencies = new Map(measured.map(({ label, latency }) => [label, latency]));
  return logged.map((route) => ({ ...route, latency: route.latency ?? latencies.get(route.label) }));
}

/** The routes of all APIs in one list, where a route that two of them have says whose it is. */
export function joinRoutes(apis: ApiTraffic[], routes: RouteTraffic[][]): RouteTraffic[] {
  const namesakes = groupBy(routes.flat(), ({ label }) => label);
  return apis.flatMap(({ api }, index) =>
    (routes[index] ?? []).map((route) =>
      namesakes.get(route.label)?.length === 1 ? route : { ...route, label: `${route.label} (${nameOfApi(api)})` },
    ),
  );
}
