import type { MetricsDocument } from '@stagekit/charts/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';
import { sum } from '@stagekit/core/internal/util/lists';
import { LogReader } from '../log-reader.js';
import { MetricReader } from '../metric-reader.js';
import type { TimeRange } from '../range.js';
import { backlogCharts, readBacklog } from './backlog.js';
import { healthCharts } from './charts.js';
import { readFunctionLogs } from './function-logs.js';
import { highlights } from './highlights.js';
import { apiLatency, slowestFunction } from './latency.js';
import { completeRoutes, joinRoutes, loggedRoutes } from './routes.js';
import { Sources } from './sources.js';
import type { HealthTarget, Notice } from './target.js';
import { apiTraffic, functionTraffic } from './traffic.js';

export interface HealthOptions {
  aws: AwsOptions;
  range: TimeRange;
  /** Whether to query logs, which AWS bills by the byte. By default it does. */
  logs?: boolean;
  /** Stops the running log queries; the report then rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface HealthReport {
  /** The notices are in it too, as its notes. */
  document: MetricsDocument;
  notices: Notice[];
  usage: { metrics: number; metricCalls: number; logQueries: number; bytesScanned: number };
}

/** The health of some functions, APIs, queues, streams and tables, in the common metrics format. */
export async function healthReport(target: HealthTarget, options: HealthOptions): Promise<HealthReport> {
  const { aws, range, logs: readsLogs = true, signal } = options;
  const [metricReader, logReader] = [new MetricReader(aws, range, signal), new LogReader(aws, range, signal)];
  const sources = new Sources(metricReader, readsLogs ? logReader : undefined, signal);
  if (range.isClipped) sources.notice('RANGE_CLIPPED', [], 'The range starts 455 days ago: CloudWatch keeps no more.');

  const [functions, apis, backlog] = await Promise.all([
    Promise.all((target.functions ?? []).map((one) => functionTraffic(metricReader, one))),
    Promise.all((target.apis ?? []).map((one) => apiTraffic(metricReader, one))),
    readBacklog(metricReader, target),
  ]);
  const activeFunctions = functions.filter(({ invocations }) => sum(invocations) > 0);
  const activeApis = apis.filter(({ requests }) => sum(requests) > 0);

  const [logs, logged, latencyOfApis] = await Promise.all([
    readFunctionLogs(sources, activeFunctions),
    Promise.all(activeApis.map((one) => loggedRoutes(sources, one))),
    apiLatency(sources, activeApis),
  ]);
  signal?.throwIfAborted();

  // Metrics are billed too, so these are asked for only where the logs fell short.
  const [functionLatency, routes] = await Promise.all([
    logs.latency ?? slowestFunction(sources, activeFunctions),
    Promise.all(activeApis.map((one, index) => completeRoutes(sources, one, logged[index]))),
  ]);

  const { notices } = sources;
  const document: MetricsDocument = {
    version: 1,
    ...(target.title !== undefined && { title: target.title }),
    rangeStart: new Date(range.start).toISOString(),
    rangeEnd: new Date(range.end).toISOString(),
    highlights: highlights({ functions, apis, logs, backlog }),
    metrics: healthCharts({
      timestamps: range.timestamps,
      apis,
      apiLatency: latencyOfApis,
      routes: joinRoutes(activeApis, routes),
      functions,
      functionLatency,
      logs,
    }).concat(backlogCharts(backlog, range.timestamps)),
    notes: notices.map(({ charts, text }) => ({ charts, text })),
  };
  const [{ metrics, calls }, { queries, bytes }] = [metricReader.usage, logReader.usage];
  return { document, notices, usage: { metrics, metricCalls: calls, logQueries: queries, bytesScanned: bytes } };
}
