import { CloudControlClient, GetResourceCommand } from '@aws-sdk/client-cloudcontrol';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function properties(TypeName: string, Identifier: string, options: AwsOptions): Promise<unknown> {
  const answer = await createClient(CloudControlClient, options).send(new GetResourceCommand({ TypeName, Identifier }));
  return JSON.parse(answer.ResourceDescription?.Properties ?? '{}') as unknown;
}
