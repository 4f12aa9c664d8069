import { KMS, type KeyMetadata } from '@aws-sdk/client-kms';
import { messageOf, nameOf, StagekitError, type Log } from '@stagekit/core/internal';
import {
  awsFailure,
  callAws,
  createClient,
  httpStatusOf,
  unlessMissing,
  type AwsOptions,
} from '@stagekit/core/internal/aws';
import { policyText } from '@stagekit/core/internal/aws/policy';
import { ACCOUNT_PLACEHOLDER, admitsAnyone, type KeyRequest } from '../key-request.js';
import { onceVisible } from './patience.js';

type Reporter = Pick<Log, 'notice' | 'warning'>;

const subjectOf = (id: string): string => `the KMS key "${id}"`;

const WAYS_BACK: Record<string, string> = {
  Disabled: 'is disabled. Enable it',
  PendingDeletion: 'is awaiting deletion. Cancel the deletion and enable it',
};

function usableArn(key: KeyMetadata | undefined, id: string): string {
  const unusable = (fault: string): StagekitError =>
    new StagekitError('KMS_KEY_UNUSABLE', `The KMS key "${id}" ${fault}, or name another key in custom.kmsKeyId.`);
  if (!key?.Arn)
    throw unusable('does not exist, and only a key named by its alias is made. Check the account and region');
  const { Arn, KeyState = 'Enabled', KeySpec = 'SYMMETRIC_DEFAULT' } = key;
  if (KeyState !== 'Enabled' && KeyState !== 'Updating') {
    throw unusable(WAYS_BACK[KeyState] ?? `is in the state ${KeyState}. Make it available`);
  }
  if (KeySpec !== 'SYMMETRIC_DEFAULT')
    throw unusable(`is of the kind ${KeySpec}. Point it at a symmetric encryption key`);
  return Arn;
}

async function policyFor(options: AwsOptions, { id, policy }: KeyRequest): Promise<string | undefined> {
  // KMS's own default admits the account alone, and leaves the rest to IAM.
  if (policy === undefined) return undefined;
  const text = policyText(policy);
  if (!text.includes(ACCOUNT_PLACEHOLDER)) return text;
  const { STS } = await import('@aws-sdk/client-sts');
  const { Account = '' } = await callAws(
    'sts:GetCallerIdentity',
    subjectOf(id),
    createClient(STS, options).getCallerIdentity(),
  );
  return text.replaceAll(ACCOUNT_PLACEHOLDER, Account);
}

/** Only for a key that this run made and that has encrypted nothing. */
async function discard(kms: KMS, arn: string, log: Reporter): Promise<void> {
  try {
    await onceVisible(() => kms.scheduleKeyDeletion({ KeyId: arn.split('/').at(-1), PendingWindowInDays: 7 }));
  } catch (error) {
    log.warning(
      `The spare key ${arn} is unused but billed. Delete it, which takes kms:ScheduleKeyDeletion. (${messageOf(error)})`,
    );
  }
}

async function createKey(kms: KMS, options: AwsOptions, request: KeyRequest, log: Reporter): Promise<string> {
  const { id, description, tags } = request;
  const subject = subjectOf(id);
  const Tags = Object.entries(tags).map(([TagKey, TagValue]) => ({ TagKey, TagValue }));
  const input = {
    Description: description,
    Policy: await policyFor(options, request),
    ...(Tags.length > 0 && { Tags }),
  };
  const made = await callAws(
    Tags.length > 0 ? 'kms:CreateKey and kms:TagResource' : 'kms:CreateKey',
    subject,
    kms.createKey(input),
  );
  const arn = usableArn(made.KeyMetadata, id);
  // The alias comes last, so that no other run finds a key that is half set up.
  try {
    await onceVisible(() => kms.enableKeyRotation({ KeyId: arn }));
  } catch (error) {
    await discard(kms, arn, log);
    throw awsFailure(error, 'kms:EnableKeyRotation', subject);
  }
  try {
    await onceVisible(() => kms.createAlias({ AliasName: id, TargetKeyId: arn }));
  } catch (error) {
    if (nameOf(error) !== 'AlreadyExistsException') {
      // Without a clear refusal the alias may have been made after all.
      if (httpStatusOf(error) === 400) await discard(kms, arn, log);
      throw awsFailure(error, 'kms:CreateAlias', subject);
    }
    const { KeyMetadata: winner } = await callAws(
      'kms:DescribeKey',
      subject,
      onceVisible(() => kms.describeKey({ KeyId: id })),
    );
    // The winner is this run itself when the SDK repeated a call whose answer was lost.
    if (winner?.Arn !== arn) {
      await discard(kms, arn, log);
      return usableArn(winner, id);
    }
  }
  log.notice(`Created ${subject}.`);
  if (admitsAnyone(request.policy)) {
    log.warning(`custom.kmsKeyPolicy opens ${subject} to every AWS account. Replace its Principal "*" in KMS.`);
  }
  return arn;
}

const clientFor = (options: AwsOptions, id: string): KMS =>
  createClient(KMS, options, { region: id.split(':')[3] ?? options.region });

/** The ARN of a usable key, or undefined for an alias that KMS does not know. */
export async function findKey(options: AwsOptions, { id }: KeyRequest): Promise<string | undefined> {
  const found = await callAws(
    'kms:DescribeKey',
    subjectOf(id),
    unlessMissing(clientFor(options, id).describeKey({ KeyId: id }), 'NotFoundException'),
  );
  return !found && id.startsWith('alias/') ? undefined : usableArn(found?.KeyMetadata, id);
}

/** The ARN of a usable key. Only an alias that KMS does not know leads to a new one. */
export async function findOrCreateKey(options: AwsOptions, request: KeyRequest, log: Reporter): Promise<string> {
  return (await findKey(options, request)) ?? createKey(clientFor(options, request.id), options, request, log);
}
