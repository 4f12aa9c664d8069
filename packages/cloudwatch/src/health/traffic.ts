// What CloudWatch's own metrics say of each function and API.
import { apiMetric, functionMetric, type Metric } from '../catalog.js';
import { defaultLogGroup } from '../lines/owners.js';
import type { MetricReader } from '../metric-reader.js';
import type { ApiTarget, FunctionTarget } from './target.js';

export interface Percentiles<Value> {
  p50: Value;
  p95: Value;
}

export interface Latency {
  total: Percentiles<number>;
  series: Percentiles<number[]>;
}

export interface FunctionTraffic extends Required<Omit<FunctionTarget, 'readsStream'>> {
  invocations: number[];
  errors: number[];
  throttles: number[];
  duration: Percentiles<number>;
}

export interface ApiTraffic {
  api: ApiTarget;
  requests: number[];
  clientErrors: number[];
  serverErrors: number[];
  latency: Latency;
}

async function percentiles<Value>(read: (statistic: 'p50' | 'p95') => Promise<Value>): Promise<Percentiles<Value>> {
  const [p50, p95] = await Promise.all([read('p50'), read('p95')]);
  return { p50, p95 };
}

export const percentileSeries = (reader: MetricReader, metric: Metric): Promise<Percentiles<number[]>> =>
  percentiles((statistic) => reader.series(metric, statistic));

export async function functionTraffic(reader: MetricReader, target: FunctionTarget): Promise<FunctionTraffic> {
  const { name, label = name, logGroup = defaultLogGroup(name), timeout = 0 } = target;
  const [invocations, errors, throttles, duration] = await Promise.all([
    reader.series(functionMetric(name, 'Invocations'), 'Sum'),
    reader.series(functionMetric(name, 'Errors'), 'Sum'),
    reader.series(functionMetric(name, 'Throttles'), 'Sum'),
    percentiles((statistic) => reader.total(functionMetric(name, 'Duration'), statistic)),
  ]);
  return { name, label, logGroup, timeout, invocations, errors, throttles, duration };
}

export async function apiTraffic(reader: MetricReader, api: ApiTarget): Promise<ApiTraffic> {
  const [requests, clientErrors, serverErrors, total, series] = await Promise.all([
    reader.series(apiMetric(api, 'Count'), 'SampleCount'),
    reader.series(apiMetric(api, '4xx'), 'Sum'),
    reader.series(apiMetric(api, '5xx'), 'Sum'),
    percentiles((statistic) => reader.total(apiMetric(api, 'Latency'), statistic)),
    percentileSeries(reader, apiMetric(api, 'Latency')),
  ]);
  return { api, requests, clientErrors, serverErrors, latency: { total, series } };
}
