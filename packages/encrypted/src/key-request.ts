import { isRecord, StagekitError, valueAt } from '@stagekit/core/internal';

/** The key to use, and how to make it if it is an alias that does not exist. */
export interface KeyRequest {
  /** `alias/name`, a key id or an ARN. */
  id: string;
  description: string;
  policy?: object | string;
  tags: Record<string, string>;
}

export const ACCOUNT_PLACEHOLDER = '{aws::accountId}';

const KEY_ID = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|mrk-[\da-f]{32})$/;
const KEY_ARN = /^arn:[\w-]+:kms:[a-z\d-]+:\d{12}:(key|alias)\/[\w/-]+$/;

export function keyIdOf(written: string, place: string): string {
  if (KEY_ID.test(written) || KEY_ARN.test(written)) return written;
  const alias = written.startsWith('alias/') ? written : `alias/${written}`;
  if (/^alias\/(?!aws\/)[\w/-]{1,250}$/.test(alias)) return alias;
  throw new StagekitError(
    'INVALID_CONFIGURATION',
    `${place}: "${written}" is not a KMS key id, ARN or alias. An alias has up to 250 letters, digits, "/", "_" ` +
      'and "-", and does not start with "aws/".',
  );
}

export function admitsAnyone(policy: object | string | undefined): boolean {
  return [valueAt(policy, 'Statement')].flat().some((statement) => {
    if (!isRecord(statement) || statement.Effect !== 'Allow' || statement.Condition) return false;
    return [statement.Principal, valueAt(statement.Principal, 'AWS')].flat().includes('*');
  });
}
