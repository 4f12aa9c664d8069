import { readdirSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { objectPath, type Client } from '../front/client.js';
import { elementsIn, textIn } from '../front/xml.js';
import type { Notification } from '../plan/types.js';
import { isTrue, required, type Declared, type Keeper, type ResourceType, type Scalar } from './type.js';

interface NotificationProperties {
  Event: string;
  Filter: { S3Key?: { Rules?: { Name: string; Value: Scalar }[] } };
  Function: string;
  Queue: string;
  Topic: string;
}

type Notifications = Partial<NotificationProperties>[];

interface Properties {
  BucketName: string;
  VersioningConfiguration: { Status?: string };
  NotificationConfiguration: {
    LambdaConfigurations?: Notifications;
    QueueConfigurations?: Notifications;
    TopicConfigurations?: Notifications;
    EventBridgeConfiguration?: { EventBridgeEnabled?: Scalar };
  };
}

interface BucketSettings {
  isVersioned?: boolean;
}

function notificationOf(bucket: string, properties: Partial<NotificationProperties>): Notification {
  const rule = (name: string): string =>
    String(properties.Filter?.S3Key?.Rules?.find(({ Name }) => Name.toLowerCase() === name)?.Value ?? '');
  return {
    bucket,
    event: required(properties.Event, 'Event'),
    prefix: rule('prefix'),
    suffix: rule('suffix'),
    target: required(properties.Function ?? properties.Queue ?? properties.Topic, "A notification's target"),
  };
}

export const bucketNotification: ResourceType<NotificationProperties & { Bucket: string }> = {
  plan({ properties }, plan) {
    plan.notifications.push(notificationOf(required(properties.Bucket, 'bucket'), properties));
  },
};

const nameOfBucket = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.BucketName ?? generatedName(63).toLowerCase();

export const bucket: ResourceType<Properties> = {
  ref: nameOfBucket,
  plan(declared, plan) {
    const { logicalId, properties } = declared;
    const name = nameOfBucket(declared);
    const settings: BucketSettings = { isVersioned: properties.VersioningConfiguration?.Status === 'Enabled' };
    plan.resources.push({ logicalId, type: 'AWS::S3::Bucket', name, settings });
    const { LambdaConfigurations, QueueConfigurations, TopicConfigurations, EventBridgeConfiguration } =
      properties.NotificationConfiguration ?? {};
    for (const one of [LambdaConfigurations, QueueConfigurations, TopicConfigurations].flatMap((list) => list ?? [])) {
      plan.notifications.push(notificationOf(name, one));
    }
    if (isTrue(EventBridgeConfiguration?.EventBridgeEnabled)) plan.bridgedBuckets.push(name);
  },
};

const document = (root: string, name: string, text: string): string =>
  `<${root} xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><${name}>${text}</${name}></${root}>`;

const setVersioning = (aws: Client, name: string, isOn = false): Promise<unknown> =>
  aws.s3('PUT', `/${name}?versioning`, document('VersioningConfiguration', 'Status', isOn ? 'Enabled' : 'Suspended'));

/** What a desktop leaves in any folder that it has shown. */
const LITTER = /(^|\/)(\.DS_Store|Thumbs\.db)$/;

export const bucketKeeper: Keeper<BucketSettings> = {
  service: 's3',
  async create(aws, { name, settings }) {
    if (await aws.s3('HEAD', `/${name}`).catch(() => false)) return false;
    const location = document('CreateBucketConfiguration', 'LocationConstraint', aws.region);
    await aws.s3('PUT', `/${name}`, aws.region === 'us-east-1' ? '' : location);
    if (settings.isVersioned) await setVersioning(aws, name, true);
    return true;
  },
  update: (aws, { name, settings }) => setVersioning(aws, name, settings.isVersioned),
  async reset(aws, { name }) {
    for (;;) {
      const listing = (await aws.s3('GET', `/${name}?versions`)).body.toString();
      const versions = [...elementsIn(listing, 'Version'), ...elementsIn(listing, 'DeleteMarker')];
      if (versions.length === 0) return;
      for (const version of versions) {
        const id = encodeURIComponent(textIn(version, 'VersionId') ?? 'null');
        await aws.s3('DELETE', `${objectPath(name, textIn(version, 'Key') ?? '')}?versionId=${id}`);
      }
    }
  },
  async seed(aws, { name }, folder) {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new StagekitError('LOCAL_INVALID_SEED', `The seed of a bucket is a folder, and ${folder} is none.`);
    }
    const { lookup } = await import('mime-types');
    for (const path of readdirSync(folder, { recursive: true, encoding: 'utf8' })) {
      const key = path.replaceAll(sep, '/');
      if (LITTER.test(key) || !statSync(join(folder, path), { throwIfNoEntry: false })?.isFile()) continue;
      const headers = { 'content-type': lookup(path) || 'application/octet-stream' };
      await aws.s3('PUT', objectPath(name, key), await readFile(join(folder, path)), headers);
    }
  },
};
