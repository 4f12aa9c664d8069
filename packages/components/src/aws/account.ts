import { STS } from '@aws-sdk/client-sts';
import { callAws, type AwsOptions } from '@stagekit/core/internal/aws';

export async function callerAccount(aws: AwsOptions): Promise<string> {
  const { Account = '' } = await callAws('sts:GetCallerIdentity', 'the account', new STS(aws).getCallerIdentity({}));
  return Account;
}
