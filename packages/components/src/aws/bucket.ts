import { isDeepStrictEqual } from 'node:util';
import type { BucketLocationConstraint, ListObjectVersionsOutput, WebsiteConfiguration } from '@aws-sdk/client-s3';
import { nameOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { httpStatusOf } from '@stagekit/core/internal/aws';
import { policyText } from '@stagekit/core/internal/aws';
import { arnOf } from './arn.js';
import { changeIf, patiently, type Change, type Driver, type Target } from './driver.js';
import { call, deleteObjects, ifThere, listBuckets, owned, s3 } from './s3.js';

export interface Website {
  index?: string;
  error?: string;
  redirectTo?: string;
}

interface BucketSpec {
  /** A website is open to everyone. */
  website?: Website;
}

const PUBLIC_READ = 'ComponentWebsite';

const PATIENCE_SECONDS = 20;

/** A new bucket, and a lifted block of public policies, take a moment to reach all of S3. */
function configure(action: string, { name }: Target, request: () => Promise<unknown>): Promise<unknown> {
  const passing = ['NoSuchBucket', 'OperationAborted', ...(action === 'PutBucketPolicy' ? ['AccessDenied'] : [])];
  const isPassing = (error: unknown): boolean => passing.some((code) => code === nameOf(error));
  return call(action, name, patiently(request, isPassing, PATIENCE_SECONDS));
}

function configurationOf({ index = 'index.html', error, redirectTo }: Website): WebsiteConfiguration {
  if (redirectTo !== undefined) return { RedirectAllRequestsTo: { HostName: redirectTo } };
  return { IndexDocument: { Suffix: index }, ErrorDocument: error === undefined ? undefined : { Key: error } };
}

const gist = (site?: WebsiteConfiguration): unknown[] => [
  site?.IndexDocument?.Suffix,
  site?.ErrorDocument?.Key,
  site?.RedirectAllRequestsTo?.HostName,
];

async function websiteChanges(target: Target, website: Website | undefined): Promise<Change[]> {
  const live = await ifThere('GetBucketWebsite', target.name, s3(target).getBucketWebsite(owned(target)));
  const wanted = website && configurationOf(website);
  return changeIf(!isDeepStrictEqual(gist(wanted), gist(live)), 'website', () =>
    wanted
      ? configure('PutBucketWebsite', target, () =>
          s3(target).putBucketWebsite({ ...owned(target), WebsiteConfiguration: wanted }),
        )
      : call('DeleteBucketWebsite', target.name, s3(target).deleteBucketWebsite(owned(target))),
  );
}

/** Adds or takes out one statement, and leaves the others of the bucket's policy alone. */
async function accessChanges(target: Target, isPublic: boolean): Promise<Change[]> {
  const [client, bucket, { name, region }] = [s3(target), owned(target), target];
  const { Policy = '{}' } = (await ifThere('GetBucketPolicy', name, client.getBucketPolicy(bucket))) ?? {};
  const policy = JSON.parse(Policy) as { Statement?: object | object[] };
  const statements = [policy.Statement ?? []].flat();
  const own = {
    Sid: PUBLIC_READ,
    Effect: 'Allow',
    Principal: '*',
    Action: 's3:GetObject',
    Resource: arnOf('s3', region, '', `${name}/*`),
  };
  const others = statements.filter((statement) => valueAt(statement, 'Sid') !== PUBLIC_READ);
  const isRight = isPublic
    ? statements.some((statement) => isDeepStrictEqual(statement, own))
    : others.length === statements.length;
  const block = (blocks: boolean): Promise<unknown> => {
    const PublicAccessBlockConfiguration = {
      BlockPublicAcls: true,
      IgnorePublicAcls: true,
      BlockPublicPolicy: blocks,
      RestrictPublicBuckets: blocks,
    };
    return configure('PutBucketPublicAccessBlock', target, () =>
      client.putPublicAccessBlock({ ...bucket, PublicAccessBlockConfiguration }),
    );
  };
  const blocking = isPublic
    ? (await ifThere('GetBucketPublicAccessBlock', name, client.getPublicAccessBlock(bucket)))
        ?.PublicAccessBlockConfiguration
    : undefined;
  const Statement = isPublic ? [...others, own] : others;
  return [
    ...changeIf(
      // A new bucket has a block, even while S3 does not report it yet.
      blocking ? Boolean(blocking.BlockPublicPolicy) || Boolean(blocking.RestrictPublicBuckets) : isPublic && !isRight,
      'allow public access',
      () => block(false),
    ),
    ...changeIf(!isRight && !isPublic, 'block public access', () => block(true)),
    ...changeIf(!isRight, 'policy', () =>
      Statement.length > 0
        ? configure('PutBucketPolicy', target, () =>
            client.putBucketPolicy({
              ...bucket,
              Policy: policyText({ Version: '2012-10-17', ...policy, Statement }),
            }),
          )
        : call('DeleteBucketPolicy', name, client.deleteBucketPolicy(bucket)),
    ),
  ];
}

const versionsIn = async (target: Target, MaxKeys: number): Promise<ListObjectVersionsOutput> =>
  (await ifThere('ListBucketVersions', target.name, s3(target).listObjectVersions({ ...owned(target), MaxKeys }))) ??
  {};

const contentOf = ({
  Versions = [],
  DeleteMarkers = [],
}: ListObjectVersionsOutput): { Key: string; VersionId?: string }[] =>
  [...Versions, ...DeleteMarkers].map(({ Key = '', VersionId }) => ({ Key, VersionId }));

export const bucket: Driver<BucketSpec, object> = {
  kind: 'bucket',
  read: (target) =>
    ifThere(
      'ListBucket',
      target.name,
      s3(target)
        .headBucket(owned(target))
        .catch((cause: unknown) => {
          if (httpStatusOf(cause) !== 403 && httpStatusOf(cause) !== 301) throw cause;
          const reason =
            httpStatusOf(cause) === 301
              ? `is not in ${target.region}`
              : "is another account's, or these credentials lack s3:ListBucket";
          throw new StagekitError('NAME_TAKEN', `The bucket ${target.name} ${reason}. Bucket names are global.`, {
            cause,
          });
        }),
    ),
  create(target) {
    const { name, region } = target;
    const CreateBucketConfiguration =
      region === 'us-east-1' ? undefined : { LocationConstraint: region as BucketLocationConstraint };
    return call('CreateBucket', name, s3(target).createBucket({ Bucket: name, CreateBucketConfiguration }));
  },
  changes: async (target, { website }) =>
    (
      await Promise.all([
        accessChanges(target, website !== undefined && website.redirectTo === undefined),
        websiteChanges(target, website),
      ])
    ).flat(),
  list: listBuckets,
  holdsData: async (target, besides) =>
    contentOf(await versionsIn(target, Math.min(besides.length + 1, 1000))).some(({ Key }) => !besides.includes(Key)),
  async delete(target, isForced) {
    // Without force, an object that came after the check makes S3 refuse.
    while (isForced) {
      const objects = contentOf(await versionsIn(target, 1000));
      if (objects.length === 0) break;
      await deleteObjects(target, objects);
    }
    await ifThere('DeleteBucket', target.name, s3(target).deleteBucket(owned(target)));
  },
};
