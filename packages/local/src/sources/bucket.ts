// The `s3` event and a bucket's own notifications, made from the writes that pass the front.
import { randomBytes } from 'node:crypto';
import { LOCAL_ACCOUNT_ID } from '@stagekit/core/internal';
import pLimit from 'p-limit';
import { bucketArn, stableId } from '../arns.js';
import { headerOf, type Layer } from '../front/call.js';
import { objectPath } from '../front/client.js';
import type { Notification } from '../plan/types.js';
import { changesOf, placeOf, type Change } from './bucket-changes.js';
import { busEvent, putEvent } from './bus.js';
import type { Context } from './context.js';

interface Described extends Change {
  bucket: string;
  size?: number;
  eTag?: string;
  sequencer?: string;
}

/** EventBridge's detail type and reason for each event. */
const BRIDGED: Record<string, [string, string?] | undefined> = {
  'ObjectCreated:Put': ['Object Created', 'PutObject'],
  'ObjectCreated:Post': ['Object Created', 'POST Object'],
  'ObjectCreated:Copy': ['Object Created', 'CopyObject'],
  'ObjectCreated:CompleteMultipartUpload': ['Object Created', 'CompleteMultipartUpload'],
  'ObjectRemoved:Delete': ['Object Deleted', 'DeleteObject'],
  'ObjectRemoved:DeleteMarkerCreated': ['Object Deleted', 'DeleteObject'],
  'ObjectTagging:Put': ['Object Tags Added'],
  'ObjectTagging:Delete': ['Object Tags Deleted'],
  'ObjectAcl:Put': ['Object ACL Updated'],
};

/** As a form is encoded, but with its slashes. */
const encodedKey = (key: string): string => new URLSearchParams({ key }).toString().slice(4).replaceAll('%2F', '/');
const requestId = (): string => randomBytes(8).toString('hex').toUpperCase();

const wants = ({ event, prefix, suffix }: Notification, { name, key }: Change): boolean =>
  (event.endsWith('*') ? `s3:${name}`.startsWith(event.slice(0, -1)) : event === `s3:${name}`) &&
  // A rule is written as the event's key is, with `%3D` for `=`, and is also taken as it stands.
  [key, encodedKey(key)].some((form) => form.startsWith(prefix) && form.endsWith(suffix));

function recordOf(change: Described, notification: Notification, region: string): object {
  const { name, bucket, key, size, eTag, versionId, sequencer } = change;
  return {
    eventVersion: sequencer === undefined ? '2.3' : '2.1',
    eventSource: 'aws:s3',
    awsRegion: region,
    eventTime: new Date().toISOString(),
    eventName: name,
    userIdentity: { principalId: `AWS:${LOCAL_ACCOUNT_ID}` },
    requestParameters: { sourceIPAddress: '127.0.0.1' },
    responseElements: { 'x-amz-request-id': requestId(), 'x-amz-id-2': randomBytes(24).toString('base64') },
    s3: {
      s3SchemaVersion: '1.0',
      configurationId: stableId(JSON.stringify(notification)),
      bucket: { name: bucket, ownerIdentity: { principalId: LOCAL_ACCOUNT_ID }, arn: bucketArn(region, bucket) },
      object: { key: encodedKey(key), size, eTag, versionId, sequencer },
    },
  };
}

function bridgedEvent({ name, bucket, key, size, eTag, versionId, sequencer }: Described, region: string): object {
  const [detailType = name, reason] = BRIDGED[name] ?? [];
  const deletion = name.endsWith('Created') ? 'Delete Marker Created' : 'Permanently Deleted';
  const detail = {
    version: '0',
    bucket: { name: bucket },
    object: { key, size, etag: eTag, 'version-id': versionId, sequencer },
    'request-id': requestId(),
    requester: LOCAL_ACCOUNT_ID,
    'source-ip-address': '127.0.0.1',
    reason,
    'deletion-type': name.startsWith('ObjectRemoved') ? deletion : undefined,
  };
  return busEvent(region, { source: 'aws.s3', detailType, resources: [bucketArn(region, bucket)], detail });
}

export const bucketWrites =
  (context: Context): Layer =>
  (next) => {
    let sequence = Date.now() * 1000;
    // The size and the tag in an event must be those of its own write, and not of the next one.
    const inTurn = pLimit(1);

    async function described(bucket: string, change: Change): Promise<Described> {
      const sequencer = (++sequence).toString(16).toUpperCase().padStart(18, '0');
      if (change.name.startsWith('ObjectRemoved')) return { ...change, bucket, sequencer };
      const head = await context.aws.s3('HEAD', objectPath(bucket, change.key)).catch(() => ({ headers: {} }));
      const eTag = headerOf(head, 'etag')?.replaceAll('"', '');
      if (!change.name.startsWith('ObjectCreated')) return { ...change, bucket, eTag };
      return { ...change, bucket, eTag, size: Number(headerOf(head, 'content-length') ?? 0), sequencer };
    }

    return async (call) => {
      if (call.service !== 's3' || !/^(PUT|POST|DELETE)$/.test(call.method)) return next(call);
      const { bucket } = placeOf(call);
      const { region, notifications, bridgedBuckets } = context.plan();
      const listeners = notifications.filter((one) => one.bucket === bucket);
      const isBridged = bridgedBuckets.includes(bucket);
      if (listeners.length === 0 && !isBridged) return next(call);
      return inTurn(async () => {
        const answer = await next(call);
        // A form's upload may end in a redirect.
        for (const change of answer.status < 300 || answer.status === 303 ? changesOf(call, answer) : []) {
          const whole = await described(bucket, change);
          for (const notification of listeners.filter((one) => wants(one, change))) {
            const body = JSON.stringify({ Records: [recordOf(whole, notification, region)] });
            await context.send(notification.target, { body, source: `s3 ${bucket}` });
          }
          if (isBridged) await putEvent('default', bridgedEvent(whole, region), context);
        }
        return answer;
      });
    };
  };
