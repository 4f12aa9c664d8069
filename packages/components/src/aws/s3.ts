// What a bucket and a website's content share.
import { paginateListBuckets, S3, type ObjectIdentifier } from '@aws-sdk/client-s3';
import { StagekitError } from '@stagekit/core/internal';
import { createClient } from '@stagekit/core/internal/aws';
import { allOf, callsTo, clients, type AccountRegion, type Target } from './driver.js';

/** An endpoint of one's own has no host name for each bucket. */
export const addressing = (): { forcePathStyle: boolean } => ({
  forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
});

export const s3 = clients((options) => createClient(S3, options, { ...addressing() }));

export const { call, ifThere } = callsTo(
  's3',
  'NotFound',
  'NoSuchBucket',
  'NoSuchBucketPolicy',
  'NoSuchWebsiteConfiguration',
  'NoSuchPublicAccessBlockConfiguration',
);

/** Bucket names are global, so each call says whose bucket it means. */
export const owned = ({ name, account }: Target): { Bucket: string; ExpectedBucketOwner: string } => ({
  Bucket: name,
  ExpectedBucketOwner: account,
});

export const listBuckets = (site: AccountRegion): Promise<string[]> =>
  call(
    'ListAllMyBuckets',
    'the buckets',
    allOf(paginateListBuckets({ client: s3(site), pageSize: 1000 }, {}), (page) =>
      page.Buckets?.map((one) => one.Name),
    ),
  );

const BATCH = 1000;

export async function deleteObjects(target: Target, objects: ObjectIdentifier[]): Promise<void> {
  for (let start = 0; start < objects.length; start += BATCH) {
    const Delete = { Objects: objects.slice(start, start + BATCH), Quiet: true };
    const [failed] =
      (await ifThere('DeleteObject', target.name, s3(target).deleteObjects({ ...owned(target), Delete })))?.Errors ??
      [];
    if (failed)
      throw new StagekitError(
        'AWS_CALL_FAILED',
        `s3:DeleteObject on ${target.name}/${failed.Key ?? ''} failed. (${failed.Code ?? ''})`,
      );
  }
}
