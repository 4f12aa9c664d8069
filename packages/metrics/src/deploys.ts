// When the stack was deployed, for the marks on the time charts.
import type { Marker } from '@stagekit/charts/internal';
import type { TimeRange } from '@stagekit/cloudwatch/internal';
import { messageOf, nameOf } from '@stagekit/core/internal';
import { stackEvents } from './aws/stack-events.js';
import type { Deployment } from './deployment.js';

const LABELS = new Map([
  ['CREATE_COMPLETE', 'deploy'],
  ['UPDATE_COMPLETE', 'deploy'],
  ['UPDATE_ROLLBACK_COMPLETE', 'failed deploy'],
]);
// Pages come one after another, and a deploy writes some events for every resource.
const MOST_PAGES = 30;

/** Oldest first. Marks are an extra, so what goes wrong becomes a remark. */
export async function readDeploys(
  { aws, stackName }: Deployment,
  { start, end }: TimeRange,
  signal: AbortSignal,
): Promise<{ markers: Marker[]; remarks: string[] }> {
  const markers: Marker[] = [];
  const remarks: string[] = [];
  let pages = 0;
  try {
    for await (const { events, hasMore } of stackEvents(aws, stackName, signal)) {
      for (const { isOfStack, status, time } of events) {
        const label = isOfStack && time >= start && time < end && LABELS.get(status);
        if (label) markers.unshift({ time, label });
      }
      const oldest = events.at(-1)?.time ?? end;
      if (!hasMore || oldest < start) break;
      if (++pages < MOST_PAGES) continue;
      remarks.push(`Deploys before ${new Date(oldest).toISOString()} are not marked.`);
      break;
    }
  } catch (error) {
    if (nameOf(error) !== 'ServerlessError') throw error;
    remarks.push(`Deploys are not marked. ${messageOf(error)}`);
  }
  return { markers, remarks };
}
