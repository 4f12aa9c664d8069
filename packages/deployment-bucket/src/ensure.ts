import { messageOf, StagekitError } from '@stagekit/core/internal';
import { partitionOf, poll } from '@stagekit/core/internal/aws';
import type { Account } from './aws/account.js';
import { BLANK_BUCKET, type Bucket } from './bucket.js';
import { plan } from './plan.js';
import type { BucketRequest } from './wanted.js';

const arnOf = ({ name }: BucketRequest, { region }: Account): string => `arn:${partitionOf(region).name}:s3:::${name}`;

/** The bucket, proven to belong to an accepted owner and to lie in the service's region; undefined if it is missing. */
async function locate({ name, owner }: BucketRequest, account: Account): Promise<Bucket | undefined> {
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

async function locateOrRefuse(request: BucketRequest, account: Account): Promise<Bucket | undefined> {
  const bucket = await locate(request, account);
  if (bucket || request.mayChange) return bucket;
  throw new StagekitError(
    'BUCKET_MISSING',
    `Bucket "${request.name}" does not exist, and custom.deploymentBucket.create is false. Ask its owner to create it.`,
  );
}

async function create(request: BucketRequest, account: Account): Promise<{ bucket: Bucket; isNew: boolean }> {
  const isNew = await account.bucket(request.name, account.id).create();
  const bucket = await poll(() => locate(request, account), { totalMs: isNew ? 12_000 : 0 });
  if (bucket) return { bucket, isNew };
  if (!isNew) {
    throw new StagekitError(
      'BUCKET_NAME_TAKEN',
      `Another account owns the bucket name "${request.name}". Choose another.`,
    );
  }
  throw new StagekitError(
    'BUCKET_MISSING',
    `Bucket "${request.name}" was created, but S3 does not show it yet. Try again.`,
  );
}

/**
 * The framework's own settings are applied only to a new bucket. If that first run was cut short, or the bucket is
 * older than they are, they do nothing.
 */
async function unappliedSettings({ ofExisting, ofNew }: BucketRequest, bucket: Bucket): Promise<string[]> {
  const unapplied: string[] = [];
  if (ofNew.versioning && ofExisting.versioning === undefined && !(await bucket.read('versioning'))) {
    unapplied.push('versioning');
  }
  if (ofNew.tags && !ofExisting.tags) {
    const tags = await bucket.read('tags');
    if (Object.entries(ofNew.tags).some(([key, value]) => tags[key] !== value)) unapplied.push('tags');
  }
  return unapplied;
}

async function warnOfUnapplied(request: BucketRequest, bucket: Bucket, warn: Reporter['warn']): Promise<void> {
  try {
    for (const setting of await unappliedSettings(request, bucket)) {
      warn(
        `Bucket "${request.name}" lacks provider.deploymentBucket.${setting}, which is applied only to a new bucket. ` +
          `To apply it to this one, write it as custom.deploymentBucket.${setting}.`,
      );
    }
  } catch (error) {
    // A deploy has never needed the right to read these.
    warn(`provider.deploymentBucket's versioning and tags were not checked. ${messageOf(error)}`);
  }
}

export interface Reporter {
  done: (step: string) => void;
  warn: (message: string) => void;
}

/** Creates and configures the bucket as far as the request allows, and reports each step when it is done. */
export async function ensureBucket(request: BucketRequest, account: Account, report: Reporter): Promise<void> {
  const found = await locateOrRefuse(request, account);
  if (!request.mayChange) return;
  const { bucket, isNew } = found ? { bucket: found, isNew: false } : await create(request, account);
  if (isNew) report.done(`create it in ${account.region}`);
  else await warnOfUnapplied(request, bucket, report.warn);
  const changes = await plan(isNew ? request.ofNew : request.ofExisting, arnOf(request, account), (name) =>
    bucket.read(name),
  );
  for (const { setting, value, summary } of changes) {
    await bucket.write(setting, value);
    report.done(summary);
  }
}

/** The steps that `ensureBucket` would take. It only reads. */
export async function plannedSteps(
  request: BucketRequest,
  account: Account,
  warn: Reporter['warn'],
): Promise<string[]> {
  const bucket = await locateOrRefuse(request, account);
  if (!request.mayChange) return [];
  if (bucket) await warnOfUnapplied(request, bucket, warn);
  const changes = bucket
    ? await plan(request.ofExisting, arnOf(request, account), (name) => bucket.read(name))
    : await plan(request.ofNew, arnOf(request, account), (name) => Promise.resolve(BLANK_BUCKET[name]));
  return [...(bucket ? [] : [`create it in ${account.region}`]), ...changes.map(({ summary }) => summary)];
}
