import { setTimeout as sleep } from 'node:timers/promises';
import { StagekitError } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws';
import type { Account } from './aws/account.js';
import { BLANK_BUCKET, type Bucket } from './bucket.js';
import { plan } from './plan.js';
import type { Order } from './wanted.js';

const arnOf = ({ name }: Order, { region }: Account): string => `arn:${partitionOf(region).name}:s3:::${name}`;

/** The bucket, proven to belong to an accepted owner and to lie in the service's region; undefined if it is missing. */
async function locate({ name, owner }: Order, account: Account): Promise<Bucket | undefined> {
  const owners = [...new Set([owner ?? account.id, account.id])];
  for (const candidate of owners) {
    const bucket = account.bucket(name, candidate);
    const presence = await bucket.presence();
    if (presence.is === 'there') return bucket;
    if (presence.is === 'missing') return undefined;
    if (presence.is === 'elsewhere') {
      throw new StagekitError(
        'BUCKET_IN_OTHER_REGION',
        `Bucket "${name}" is in ${presence.region ?? 'another region'}, and the service is in ${account.region}. ` +
          'Name a bucket for each region, for example with ${aws:region}.',
      );
    }
  }
  throw new StagekitError(
    'BUCKET_FORBIDDEN',
    `Access to bucket "${name}" was denied (403). Either its owner is not account ${owners.join(' or ')}, or these ` +
      'credentials lack s3:ListBucket on it. Choose another name, or put an owner that you trust in ' +
      'custom.deploymentBucket.owner. custom.deploymentBucket.enabled: false skips this check.',
  );
}

async function locateOrRefuse(order: Order, account: Account): Promise<Bucket | undefined> {
  const bucket = await locate(order, account);
  if (bucket || order.mayChange) return bucket;
  throw new StagekitError(
    'BUCKET_MISSING',
    `Bucket "${order.name}" does not exist, and custom.deploymentBucket.create is false. Ask its owner to create it.`,
  );
}

async function create(order: Order, account: Account): Promise<{ bucket: Bucket; isNew: boolean }> {
  const isNew = await account.bucket(order.name, account.id).create();
  for (let pause = 100; pause <= 6400; pause *= 2) {
    const bucket = await locate(order, account);
    if (bucket) return { bucket, isNew };
    if (!isNew) {
      throw new StagekitError(
        'BUCKET_NAME_TAKEN',
        `Another account owns the bucket name "${order.name}". Choose another.`,
      );
    }
    await sleep(pause);
  }
  throw new StagekitError(
    'BUCKET_MISSING',
    `Bucket "${order.name}" was created, but S3 does not show it yet. Try again.`,
  );
}

/** Creates and configures the bucket as far as the order allows, and reports each step when it is done. */
export async function ensureBucket(order: Order, account: Account, report: (step: string) => void): Promise<void> {
  const found = await locateOrRefuse(order, account);
  if (!order.mayChange) return;
  const { bucket, isNew } = found ? { bucket: found, isNew: false } : await create(order, account);
  if (isNew) report(`create it in ${account.region}`);
  const changes = await plan(isNew ? order.ofNew : order.ofExisting, arnOf(order, account), (name) =>
    bucket.read(name),
  );
  for (const { setting, value, summary } of changes) {
    await bucket.write(setting, value);
    report(summary);
  }
}

/** The steps that `ensureBucket` would take. It only reads. */
export async function plannedSteps(order: Order, account: Account): Promise<string[]> {
  const bucket = await locateOrRefuse(order, account);
  if (!order.mayChange) return [];
  const changes = bucket
    ? await plan(order.ofExisting, arnOf(order, account), (name) => bucket.read(name))
    : await plan(order.ofNew, arnOf(order, account), (name) => Promise.resolve(BLANK_BUCKET[name]));
  return [...(bucket ? [] : [`create it in ${account.region}`]), ...changes.map(({ summary }) => summary)];
}
