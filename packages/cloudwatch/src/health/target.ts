import type { Note } from '@stagekit/charts/internal';
import type { Api, Route } from '../catalog.js';

export interface FunctionTarget {
  /** The deployed name. */
  name: string;
  /** What the charts call it; by default its name. */
  label?: string;
  /** By default `/aws/lambda/<name>`. `false` when the function does not log. */
  logGroup?: string | false;
  /** In seconds. With it, a duration near it is pointed out. */
  timeout?: number;
  /** Whether a DynamoDB or Kinesis stream invokes it. */
  readsStream?: boolean;
}

export interface TableTarget {
  name: string;
  /** The names of its global secondary indexes. */
  indexes?: string[];
}

export interface AccessLog {
  group: string;
  /** The stage's format, with its `$context` variables. */
  format: string;
}

export type ApiTarget = Api & {
  accessLog?: AccessLog;
  /** The routes, if detailed metrics are on. */
  detailedRoutes?: Route[];
};

export interface HealthTarget {
  title?: string;
  functions?: FunctionTarget[];
  apis?: ApiTarget[];
  queues?: { name: string; isDeadLetter?: boolean }[];
  /** Those of Kinesis. */
  streams?: { name: string }[];
  tables?: TableTarget[];
}

/** Why charts are empty, or narrower than their titles say. The caller knows how its users can mend that. */
export interface Notice extends Note {
  code:
    | 'RANGE_CLIPPED'
    | 'LOGS_SKIPPED'
    | 'LOGS_DENIED'
    | 'LOGS_UNREADABLE'
    | 'LOGS_INCOMPLETE'
    | 'NO_ROUTE_SOURCE'
    | 'NO_ROUTE_LATENCY'
    | 'SLOWEST_FUNCTION'
    | 'SLOWEST_API'
    | 'APPROXIMATE_LATENCY';
  /** The API that it is about. */
  api?: Api;
}
