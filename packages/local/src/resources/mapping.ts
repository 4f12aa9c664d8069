import { nameIn, serviceIn, stableId } from '../arns.js';
import { isTrue, numberOf, patternOf, required, type ResourceType, type Scalar } from './type.js';

interface Properties {
  EventSourceArn: string;
  FunctionName: string;
  Enabled: Scalar;
  BatchSize: Scalar;
  MaximumBatchingWindowInSeconds: Scalar;
  FilterCriteria: { Filters?: { Pattern?: unknown }[] };
  FunctionResponseTypes: string[];
  ScalingConfig: { MaximumConcurrency?: Scalar };
  StartingPosition: string;
  StartingPositionTimestamp: Scalar;
  MaximumRetryAttempts: Scalar;
  MaximumRecordAgeInSeconds: Scalar;
  BisectBatchOnFunctionError: Scalar;
  TumblingWindowInSeconds: Scalar;
  DestinationConfig: { OnFailure?: { Destination?: string } };
}

/** AWS writes "no limit" as -1. */
const limitOf = (value: Scalar | undefined): number | undefined => (Number(value) >= 0 ? Number(value) : undefined);

export const mapping: ResourceType<Properties> = {
  ref: ({ logicalId }) => stableId(logicalId),
  plan({ logicalId, properties }, plan) {
    if (!isTrue(properties.Enabled ?? true)) return;
    const sourceArn = properties.EventSourceArn ?? 'its source';
    const functionName = nameIn(required(properties.FunctionName, 'FunctionName'));
    const service = serviceIn(sourceArn);
    if (!['sqs', 'dynamodb', 'kinesis'].includes(service) || !plan.functionKeys.has(functionName)) {
      plan.notices.push(`${logicalId} is not local: ${functionName} does not read ${sourceArn}.`);
      return;
    }
    if (Number(properties.TumblingWindowInSeconds) > 0) {
      plan.notices.push(`Tumbling windows are not local: ${functionName} gets batches without a window or state.`);
    }
    plan.mappings.push({
      sourceArn,
      functionName,
      batchSize: Number(properties.BatchSize ?? (service === 'sqs' ? 10 : 100)),
      windowSeconds: Number(properties.MaximumBatchingWindowInSeconds ?? 0),
      filters: (properties.FilterCriteria?.Filters ?? []).map(({ Pattern }) => patternOf(Pattern, 'A filter')),
      reportsItemFailures: properties.FunctionResponseTypes?.includes('ReportBatchItemFailures') ?? false,
      concurrency: numberOf(properties.ScalingConfig?.MaximumConcurrency),
      startingPosition: properties.StartingPosition,
      startingTime: numberOf(properties.StartingPositionTimestamp),
      maxRetries: limitOf(properties.MaximumRetryAttempts),
      maxAgeSeconds: limitOf(properties.MaximumRecordAgeInSeconds),
      bisects: isTrue(properties.BisectBatchOnFunctionError),
      onFailure: properties.DestinationConfig?.OnFailure?.Destination,
    });
  },
};
