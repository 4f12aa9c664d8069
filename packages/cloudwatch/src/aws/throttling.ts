// The quotas of CloudWatch Logs are the account's, so others may be using them up for longer than the SDK retries.
import { nameOf } from '@stagekit/core/internal';

export const FOR_QUOTA = { firstMs: 500, longestMs: 2000, totalMs: 20_000, jitter: true };

export const isThrottled = (error: unknown): boolean =>
  ['ThrottlingException', 'LimitExceededException'].includes(nameOf(error) ?? '');
