import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import type { SecretVersion } from '@stagekit/cloudformation/internal';
import { StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';

export async function secretText({ id, versionStage, versionId }: SecretVersion, options: AwsOptions): Promise<string> {
  const region = /^arn:[^:]+:secretsmanager:([a-z\d-]+):/.exec(id)?.[1] ?? options.region;
  const command = new GetSecretValueCommand({ SecretId: id, VersionStage: versionStage, VersionId: versionId });
  const call = unlessMissing(
    createClient(SecretsManagerClient, options, { region }).send(command),
    'ResourceNotFoundException',
  );
  const secret = await callAws('secretsmanager:GetSecretValue', `secret "${id}"`, call);
  if (secret?.SecretString !== undefined) return secret.SecretString;
  if (secret) throw new StagekitError('UNRESOLVABLE_VALUE', `Secret "${id}" is binary, and a variable holds text.`);
  const version = versionId ?? versionStage;
  const wanted = version === undefined ? `secret "${id}"` : `version "${version}" of secret "${id}"`;
  throw new StagekitError('UNRESOLVABLE_VALUE', `There is no ${wanted} in ${region}.`);
}
