// The names and dimensions under which AWS publishes. One that is slightly off gives no data and no error.

export interface Metric {
  namespace: string;
  name: string;
  dimensions: Record<string, string>;
}

/** Without a `stage`, all of its stages together; detailed metrics need one. */
export type Api = ({ type: 'rest'; name: string } | { type: 'http'; id: string }) & { stage?: string };

export interface Route {
  method: string;
  /** As API Gateway has it: `/orders/{id}`, or `$default`. */
  path: string;
}

export const functionMetric = (functionName: string, name: string): Metric => ({
  namespace: 'AWS/Lambda',
  name,
  dimensions: { FunctionName: functionName },
});

const REST_NAMES: Record<string, string> = { '4xx': '4XXError', '5xx': '5XXError' };

/** A metric of a stage, or with `route` a detailed one. */
export const apiMetric = (api: Api, name: 'Count' | '4xx' | '5xx' | 'Latency', route?: Route): Metric => ({
  namespace: 'AWS/ApiGateway',
  name: api.type === 'rest' ? (REST_NAMES[name] ?? name) : name,
  dimensions: {
    ...(api.type === 'rest' ? { ApiName: api.name } : { ApiId: api.id }),
    ...(api.stage !== undefined && { Stage: api.stage }),
    ...(route && { Method: route.method, Resource: route.path }),
  },
});

const QUEUE_NAMES = { age: 'ApproximateAgeOfOldestMessage', depth: 'ApproximateNumberOfMessagesVisible' };

/** The age is in seconds. */
export const queueMetric = (queueName: string, name: keyof typeof QUEUE_NAMES): Metric => ({
  namespace: 'AWS/SQS',
  name: QUEUE_NAMES[name],
  dimensions: { QueueName: queueName },
});

/** How far the readers of a Kinesis stream are behind, in milliseconds. */
export const streamMetric = (streamName: string): Metric => ({
  namespace: 'AWS/Kinesis',
  name: 'GetRecords.IteratorAgeMilliseconds',
  dimensions: { StreamName: streamName },
});

export const tableMetric = (tableName: string, name: string, index?: string): Metric => ({
  namespace: 'AWS/DynamoDB',
  name,
  dimensions: { TableName: tableName, ...(index !== undefined && { GlobalSecondaryIndexName: index }) },
});
