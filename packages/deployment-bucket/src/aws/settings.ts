import type { S3 } from '@aws-sdk/client-s3';
import { unlessMissing } from '@stagekit/core/internal/aws';
import type { BucketState, Policy, Setting } from '../bucket.js';

export interface Address {
  Bucket: string;
  ExpectedBucketOwner: string;
}

interface Access<Value> {
  /** The IAM actions are this with `s3:Get` and `s3:Put` before it. */
  action: string;
  read(s3: S3, at: Address): Promise<Value>;
  write(s3: S3, at: Address, value: Value): Promise<unknown>;
}

const statusOf = (isOn: boolean): { Status: 'Enabled' | 'Suspended' } => ({ Status: isOn ? 'Enabled' : 'Suspended' });

export const SETTINGS: { [Name in Setting]: Access<BucketState[Name]> } = {
  publicAccessBlock: {
    action: 'BucketPublicAccessBlock',
    read: async (s3, at) =>
      (await unlessMissing(s3.getPublicAccessBlock(at), 'NoSuchPublicAccessBlockConfiguration'))
        ?.PublicAccessBlockConfiguration ?? null,
    write: (s3, at, block) =>
      block
        ? s3.putPublicAccessBlock({ ...at, PublicAccessBlockConfiguration: block })
        : s3.deletePublicAccessBlock(at),
  },
  encryption: {
    action: 'EncryptionConfiguration',
    async read(s3, at) {
      const answer = await unlessMissing(s3.getBucketEncryption(at), 'ServerSideEncryptionConfigurationNotFoundError');
      return answer?.ServerSideEncryptionConfiguration?.Rules?.[0] ?? null;
    },
    write: (s3, at, rule) =>
      s3.putBucketEncryption({ ...at, ServerSideEncryptionConfiguration: { Rules: rule ? [rule] : [] } }),
  },
  versioning: {
    action: 'BucketVersioning',
    read: async (s3, at) => (await s3.getBucketVersioning(at)).Status === 'Enabled',
    write: (s3, at, isOn) => s3.putBucketVersioning({ ...at, VersioningConfiguration: statusOf(isOn) }),
  },
  acceleration: {
    action: 'AccelerateConfiguration',
    // A region without acceleration refuses even the question.
    read: async (s3, at) =>
      (await unlessMissing(s3.getBucketAccelerateConfiguration(at), 'MethodNotAllowed', 'UnsupportedArgument'))
        ?.Status === 'Enabled',
    write: (s3, at, isOn) => s3.putBucketAccelerateConfiguration({ ...at, AccelerateConfiguration: statusOf(isOn) }),
  },
  tags: {
    action: 'BucketTagging',
    async read(s3, at) {
      const { TagSet = [] } = (await unlessMissing(s3.getBucketTagging(at), 'NoSuchTagSet')) ?? {};
      return Object.fromEntries(TagSet.map(({ Key = '', Value = '' }) => [Key, Value]));
    },
    write(s3, at, tags) {
      const TagSet = Object.entries(tags).map(([Key, Value]) => ({ Key, Value }));
      return TagSet.length > 0 ? s3.putBucketTagging({ ...at, Tagging: { TagSet } }) : s3.deleteBucketTagging(at);
    },
  },
  logging: {
    action: 'BucketLogging',
    read: async (s3, at) => (await s3.getBucketLogging(at)).LoggingEnabled ?? null,
    write: (s3, at, logging) =>
      s3.putBucketLogging({ ...at, BucketLoggingStatus: { LoggingEnabled: logging ?? undefined } }),
  },
  lifecycle: {
    action: 'LifecycleConfiguration',
    async read(s3, at) {
      const answer = await unlessMissing(s3.getBucketLifecycleConfiguration(at), 'NoSuchLifecycleConfiguration');
      return { rules: answer?.Rules ?? [], minimumObjectSize: answer?.TransitionDefaultMinimumObjectSize };
    },
    write: (s3, at, { rules, minimumObjectSize }) =>
      rules.length === 0
        ? s3.deleteBucketLifecycle(at)
        : s3.putBucketLifecycleConfiguration({
            ...at,
            LifecycleConfiguration: { Rules: rules },
            TransitionDefaultMinimumObjectSize: minimumObjectSize,
          }),
  },
  policy: {
    action: 'BucketPolicy',
    async read(s3, at) {
      const text = (await unlessMissing(s3.getBucketPolicy(at), 'NoSuchBucketPolicy'))?.Policy;
      return text ? (JSON.parse(text) as Policy) : null;
    },
    write: (s3, at, policy) =>
      policy ? s3.putBucketPolicy({ ...at, Policy: JSON.stringify(policy) }) : s3.deleteBucketPolicy(at),
  },
};
