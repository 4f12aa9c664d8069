// All that `--local` makes of a service, as plain data.
import type { RuleInput } from '@stagekit/core/internal/util/rule-input';

/** Something that an engine keeps. */
export interface Resource<Settings = unknown> {
  logicalId: string;
  type: string;
  name: string;
  settings: Settings;
}

/** Has a function read a queue or a stream. */
export interface Mapping {
  sourceArn: string;
  functionName: string;
  batchSize: number;
  windowSeconds: number;
  filters: unknown[];
  reportsItemFailures: boolean;
  /** For a queue: how many batches are handled at once. */
  concurrency?: number;
  startingPosition?: string;
  /** In seconds since 1970. */
  startingTime?: number;
  /** Absent for no limit, as is `maxAgeSeconds`. */
  maxRetries?: number;
  maxAgeSeconds?: number;
  bisects?: boolean;
  onFailure?: string;
}

export interface Subscription {
  topicArn: string;
  target: string;
  isRaw: boolean;
  filter?: unknown;
  filtersBody: boolean;
}

export interface Notification {
  bucket: string;
  /** As in `s3:ObjectCreated:*`. */
  event: string;
  prefix: string;
  suffix: string;
  target: string;
}

export interface RuleTarget extends RuleInput {
  arn: string;
  messageGroupId?: string;
}

export interface Rule {
  name: string;
  bus: string;
  pattern?: unknown;
  schedule?: string;
  targets: RuleTarget[];
}

/** What becomes of a function's asynchronous invocations. */
export interface AsyncSettings {
  maxRetries?: number;
  maxAgeSeconds?: number;
  onSuccess?: string;
  onFailure?: string;
  deadLetters?: string;
}

export interface Plan {
  region: string;
  /** The key of each function, by its deployed name. */
  functionKeys: Map<string, string>;
  resources: Resource[];
  mappings: Mapping[];
  subscriptions: Subscription[];
  notifications: Notification[];
  /** The buckets that send their events to EventBridge. */
  bridgedBuckets: string[];
  rules: Rule[];
  /** By deployed name. */
  async: Map<string, AsyncSettings>;
  /** The absolute path of each seed, by logical id. */
  seeds: Map<string, string>;
  /** What is left out, and why. */
  notices: string[];
}

export const emptyPlan = (region: string): Plan => ({
  region,
  functionKeys: new Map(),
  resources: [],
  mappings: [],
  subscriptions: [],
  notifications: [],
  bridgedBuckets: [],
  rules: [],
  async: new Map(),
  seeds: new Map(),
  notices: [],
});
