// There is one local account and one region, so a resource is known by its service and name alone.
import { createHash } from 'node:crypto';
import { LOCAL_ACCOUNT_ID } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws/partition';

export const arnOf = (region: string, service: string, resource: string): string =>
  `arn:${partitionOf(region).name}:${service}:${region}:${LOCAL_ACCOUNT_ID}:${resource}`;

export const bucketArn = (region: string, name: string): string => `arn:${partitionOf(region).name}:s3:::${name}`;

export const ruleArn = (region: string, bus: string, name: string): string =>
  arnOf(region, 'events', bus === 'default' ? `rule/${name}` : `rule/${bus}/${name}`);

export const queueUrl = (endpoint: string, name: string): string => `${endpoint}/${LOCAL_ACCOUNT_ID}/${name}`;

export const queueNameOf = (url: string): string => url.slice(url.lastIndexOf('/') + 1);

export const serviceIn = (arn: string): string => (arn.startsWith('arn:') ? (arn.split(':')[2] ?? '') : '');

/** The name in the ARN of a queue, topic, table, stream, bus, bucket or function. A plain name stays as it is. */
export function nameIn(arn: string): string {
  if (!arn.startsWith('arn:')) return arn;
  const [first = '', second = ''] = arn.split(':').slice(5);
  if (first === 'function') return second;
  if (first.startsWith('event-bus/')) return first.slice('event-bus/'.length);
  return first.split('/')[1] ?? first;
}

export const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');

/** A UUID that is the same in every run. */
export const stableId = (seed: string): string =>
  sha256(seed).replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5');
