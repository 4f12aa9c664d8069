import { S3 } from '@aws-sdk/client-s3';
import { GetCallerIdentityCommand, STSClient } from '@aws-sdk/client-sts';
import { nameOf, StagekitError } from '@stagekit/core/internal';
import { awsFailure, callAws, createClient, httpStatusOf, retry, type AwsOptions } from '@stagekit/core/internal/aws';
import type { Bucket, Presence } from '../bucket.js';
import { SETTINGS, type Address } from './settings.js';

export interface Account {
  id: string;
  region: string;
  bucket(name: string, owner: string): Bucket;
}

/** S3 takes one change of a bucket at a time, and may not know a new bucket at once. The SDK retries neither. */
const patiently = <Result>(call: () => Promise<Result>): Promise<Result> =>
  retry(call, (error) => ['OperationAborted', 'NoSuchBucket'].includes(nameOf(error) ?? ''), { totalMs: 6000 });

/** S3 makes a bucket of such a name only when the request names the account's regional namespace. */
const IN_ACCOUNT_NAMESPACE = /-\d{12}-[a-z]+(-[a-z]+)+-\d+-an$/;

async function presenceOf(s3: S3, at: Address, ownRegion: string): Promise<Presence> {
  try {
    const { BucketRegion: region = ownRegion } = await s3.headBucket(at);
    return region === ownRegion ? { is: 'there' } : { is: 'elsewhere', region };
  } catch (error) {
    // The answer to HeadBucket has no body, so its status and this header are all there is.
    const status = httpStatusOf(error);
    const region = (error as { $response?: { headers?: Record<string, string> } }).$response?.headers?.[
      'x-amz-bucket-region'
    ];
    if (status === 404) return { is: 'missing' };
    if (status === 403) return { is: 'forbidden' };
    if (status === 301 || (region ?? ownRegion) !== ownRegion) return { is: 'elsewhere', region };
    throw awsFailure(error, 's3:ListBucket', `bucket "${at.Bucket}"`);
  }
}

async function create(s3: S3, name: string): Promise<boolean> {
  try {
    // The SDK adds the region, where S3 wants one.
    const BucketNamespace = IN_ACCOUNT_NAMESPACE.test(name) ? 'account-regional' : undefined;
    await patiently(() => s3.createBucket({ Bucket: name, BucketNamespace }));
    return true;
  } catch (error) {
    if (nameOf(error) === 'BucketAlreadyOwnedByYou') return true;
    if (nameOf(error) === 'BucketAlreadyExists') return false;
    throw awsFailure(error, 's3:CreateBucket', `bucket "${name}"`);
  }
}

export async function openAccount(options: AwsOptions): Promise<Account> {
  const identity = createClient(STSClient, options).send(new GetCallerIdentityCommand());
  const { Account: id } = await callAws('sts:GetCallerIdentity', 'the account', identity);
  if (id === undefined) throw new StagekitError('AWS_CALL_FAILED', 'sts:GetCallerIdentity named no account.');
  // Whatever the host prefers, a redirect would hide that the bucket is in another region.
  const s3 = createClient(S3, options, { followRegionRedirects: false });
  return {
    id,
    region: options.region,
    bucket(name, owner) {
      const at = { Bucket: name, ExpectedBucketOwner: owner };
      const call = <Result>(action: string, work: () => Promise<Result>): Promise<Result> =>
        callAws(`s3:${action}`, `bucket "${name}"`, patiently(work));
      return {
        presence: () => presenceOf(s3, at, options.region),
        create: () => create(s3, name),
        read: (setting) => call(`Get${SETTINGS[setting].action}`, () => SETTINGS[setting].read(s3, at)),
        async write(setting, value) {
          const verb = setting === 'policy' && value === null ? 'Delete' : 'Put';
          await call(verb + SETTINGS[setting].action, () => SETTINGS[setting].write(s3, at, value));
        },
      };
    },
  };
}
