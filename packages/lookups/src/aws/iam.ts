import { GetPolicyCommand, GetRoleCommand, IAMClient } from '@aws-sdk/client-iam';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function role(RoleName: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(IAMClient, options).send(new GetRoleCommand({ RoleName }))).Role;
}

export async function policy(PolicyArn: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(IAMClient, options).send(new GetPolicyCommand({ PolicyArn }))).Policy;
}
