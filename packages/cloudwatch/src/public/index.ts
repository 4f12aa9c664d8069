// The promised names of `serverless-stagekit/cloudwatch`. Our own packages use the internal route.
export { MetricReader, apiMetric, functionMetric, healthReport, timeRange } from '../index.js';
export type {
  AccessLog,
  Api,
  ApiTarget,
  FunctionTarget,
  HealthOptions,
  HealthReport,
  HealthTarget,
  Metric,
  Notice,
  RangeRequest,
  Route,
  Statistic,
  TimeRange,
} from '../index.js';
