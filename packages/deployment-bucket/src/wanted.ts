import { bulleted, checkSection, isRecord, StagekitError, valueAt, type Service } from '@stagekit/core/internal';
import { withPolicyVersions } from '@stagekit/core/internal/aws/policy';
import type { Policy } from './bucket.js';
import { accessLogSection, section, type Config } from './config.js';
import { nameFault } from './name.js';

/** What is asked of a bucket. Whatever is undefined stays as it is. */
export interface Wanted {
  blockPublicAccess?: boolean;
  encryption?: { algorithm: 'AES256' | 'aws:kms'; keyId?: string };
  /** Any encryption will do, as long as there is one. */
  someEncryption?: boolean;
  versioning?: boolean;
  accelerate?: boolean;
  tags?: Record<string, string>;
  accessLog?: { bucket: string; prefix?: string } | false;
  expireNoncurrentDays?: number | false;
  policy?: Policy;
  enforceTls?: boolean;
}

export interface BucketRequest {
  name: string;
  owner?: string;
  mayChange: boolean;
  ofExisting: Wanted;
  ofNew: Wanted;
}

type Reporting = Parameters<typeof checkSection>[2];

function policyOf(written: Config['policy'], faults: string[]): Policy | undefined {
  if (written === undefined || written === '') return undefined;
  let policy: unknown;
  try {
    policy = typeof written === 'string' ? JSON.parse(written.trim()) : written;
  } catch {
    faults.push(`${section.place}.policy is text, but not JSON.`);
    return undefined;
  }
  if (isRecord(policy) && policy.Statement) return withPolicyVersions(policy);
  faults.push(`${section.place}.policy needs "Statement".`);
  return undefined;
}

function encryptionOf(bucket: unknown, faults: string[], warn: Reporting['warn']): Wanted['encryption'] {
  const algorithm = valueAt(bucket, 'serverSideEncryption') ?? undefined;
  const key = valueAt(bucket, 'kmsKeyID');
  const keyId = typeof key === 'string' && key !== '' ? key : undefined;
  if (algorithm === 'aws:kms') return { algorithm, keyId };
  if (keyId) warn('provider.deploymentBucket.kmsKeyID has no effect without serverSideEncryption: aws:kms.');
  if (algorithm === 'AES256') return { algorithm };
  if (algorithm !== undefined) faults.push('provider.deploymentBucket.serverSideEncryption must be AES256 or aws:kms.');
  return undefined;
}

/** `false` turns such a setting off, but `true` does not say how to turn it on. */
function notTrue<Value>(value: Value | boolean, fault: string, faults: string[]): Value | false | undefined {
  if (value !== true) return value;
  faults.push(fault);
  return undefined;
}

type TagValue = string | number | boolean | null | undefined;

const tagsOf = (pairs: [string, TagValue][]): Record<string, string> =>
  Object.fromEntries(
    pairs.flatMap(([key, value]) => (value === undefined || value === null ? [] : [[key, String(value)]])),
  );

function ofExisting(config: Config, bucket: unknown, faults: string[], reporting: Reporting): Wanted {
  const { blockPublicAccess, versioning, accelerate, enforceTls, tags } = config;
  const accessLog =
    config.accessLog ??
    (checkSection(accessLogSection, valueAt(bucket, 'accessLog'), reporting) as Config['accessLog']);
  const daysFault = `${section.place}.expireNoncurrentDays must be a number of days, or false.`;
  return {
    blockPublicAccess,
    encryption: encryptionOf(bucket, faults, reporting.warn),
    versioning,
    accelerate,
    tags: tags && tagsOf(tags.map(({ Key, Value }) => [Key, Value])),
    accessLog: notTrue(accessLog, `${section.place}.accessLog needs "bucket".`, faults),
    expireNoncurrentDays: notTrue(config.expireNoncurrentDays, daysFault, faults),
    policy: policyOf(config.policy, faults),
    enforceTls,
  };
}

/** The framework's own settings describe a bucket that the service makes, so they apply only to a new one. */
function ofNew(wanted: Wanted, bucket: unknown): Wanted {
  const tags = valueAt(bucket, 'tags');
  return {
    ...wanted,
    blockPublicAccess: wanted.blockPublicAccess ?? true,
    someEncryption: true,
    versioning: wanted.versioning ?? (valueAt(bucket, 'versioning') === true || undefined),
    tags: wanted.tags ?? (isRecord(tags) ? tagsOf(Object.entries(tags as Record<string, TagValue>)) : undefined),
  };
}

/** What the service asks for, or why it asks for nothing. All faults are thrown together. */
export function bucketRequestOf(
  { provider, custom }: Pick<Service, 'provider' | 'custom'>,
  reporting: Reporting,
): BucketRequest | 'unnamed' | 'disabled' {
  const { deploymentBucket: name, deploymentBucketObject: bucket } = provider;
  if (typeof name !== 'string' || name === '') return 'unnamed';
  // Many services keep the bucket's name under this key, and that is no setting of ours.
  const written = valueAt(custom, 'deploymentBucket');
  if (String(valueAt(written, 'enabled')) === 'false') return 'disabled';
  const config = checkSection(section, isRecord(written) ? written : undefined, reporting) as Config;
  if (!config.enabled) return 'disabled';
  const rule = nameFault(name);
  if (rule) {
    throw new StagekitError(
      'INVALID_BUCKET_NAME',
      `"${name}" in provider.deploymentBucket is not a valid bucket name: ${rule}. ` +
        'For a bucket that is older than these rules, set custom.deploymentBucket.enabled: false.',
    );
  }
  const faults: string[] = [];
  const owner = config.owner === '' ? undefined : config.owner;
  if (owner !== undefined && !/^\d{12}$/.test(owner)) {
    faults.push(`${section.place}.owner must be an account id of 12 digits. Quote one that starts with 0.`);
  }
  const wanted = ofExisting(config, bucket, faults, reporting);
  if (faults.length > 0)
    throw new StagekitError('INVALID_CONFIGURATION', bulleted(`Correct ${reporting.file}:`, faults));
  return { name, owner, mayChange: config.create, ofExisting: wanted, ofNew: ofNew(wanted, bucket) };
}
