// What the readers of queues and streams have in common.
import { valueAt } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import type { Mapping } from '../plan/types.js';
import type { Outcome } from './functions.js';

/** The first batch of the records: as many as the mapping allows, within Lambda's limit on an event. */
export function firstBatch<Item>(records: Item[], { batchSize }: Mapping): Item[] {
  let bytes = 0;
  const over = records.findIndex(
    (record, index) =>
      index >= batchSize || (bytes += Buffer.byteLength(JSON.stringify(record)) + 1) > 6 * MEGABYTE - 100,
  );
  return records.slice(0, over < 0 ? undefined : Math.max(over, 1));
}

export interface Verdict {
  failedIds: string[];
  /** What the log says of them. */
  failure?: string;
}

/** Which of a batch's records have failed. A report that names anything else fails them all, as on AWS. */
export function verdictOf({ failure, payload }: Outcome, ids: string[], { reportsItemFailures }: Mapping): Verdict {
  if (failure !== undefined) return { failedIds: ids, failure };
  const report = (reportsItemFailures ? valueAt(payload, 'batchItemFailures') : undefined) ?? [];
  const named = new Set(Array.isArray(report) ? report.map((item) => valueAt(item, 'itemIdentifier')) : [report]);
  const failedIds = ids.filter((id) => named.has(id));
  if (!Array.isArray(report) || failedIds.length < named.size) {
    return { failedIds: ids, failure: 'batchItemFailures names something that is not in the batch' };
  }
  return { failedIds, failure: failedIds.length > 0 ? `${failedIds.length} in batchItemFailures` : undefined };
}
