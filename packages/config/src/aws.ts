import type { SSMClient } from '@aws-sdk/client-ssm';
import { awsLookups, deployedStack, environmentEvaluator, unlessNotDeployed } from '@stagekit/cloudformation/internal';
import type { EvaluatedEnvironment, StackContext } from '@stagekit/cloudformation/internal';
import { StagekitError, type Environment } from '@stagekit/core/internal';
import { callAws, createClient, libraryAwsOptions, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';
import { serviceLookups } from '@stagekit/lookups/internal';
import type { Access } from './access.js';
import { MAX_FILE_BYTES } from '@stagekit/core/internal/util/documents';
import { memo } from '@stagekit/core/internal/util/memo';

export const optionsFor = (access: Access, region = access.region): AwsOptions => ({
  ...access,
  ...libraryAwsOptions('config', region),
});

export const accountId = (options: AwsOptions): Promise<string> => awsLookups(options).accountId();

export async function stackOutputs(name: string, options: AwsOptions): Promise<Map<string, string> | undefined> {
  const stack = await unlessNotDeployed(deployedStack(name, options).describe());
  return stack && new Map(Object.entries(stack.outputs));
}

/** One client for a region's parameters, so that a role is assumed once and connections are shared. */
const ssmClientOf = memo(async (options: AwsOptions): Promise<SSMClient> =>
  createClient((await import('@aws-sdk/client-ssm')).SSMClient, options),
);

export async function parameter(
  name: string,
  decrypt: boolean,
  options: AwsOptions,
): Promise<{ type?: string; text: string } | undefined> {
  const ssm = await import('@aws-sdk/client-ssm');
  const client = await ssmClientOf(options);
  const call = client.send(new ssm.GetParameterCommand({ Name: name, WithDecryption: decrypt }));
  const reply = await callAws('ssm:GetParameter', `parameter "${name}"`, unlessMissing(call, 'ParameterNotFound'));
  return reply && { type: reply.Parameter?.Type, text: reply.Parameter?.Value ?? '' };
}

export async function objectText(bucket: string, key: string, options: AwsOptions): Promise<string | undefined> {
  const { S3Client, GetObjectCommand } = await import('@aws-sdk/client-s3');
  const client = createClient(S3Client, options, {
    followRegionRedirects: true,
    forcePathStyle: Boolean(options.endpoint),
  });
  const subject = `object "${bucket}/${key}"`;
  const read = async (): Promise<string | undefined> => {
    const { Body, ContentLength = 0 } = await client.send(new GetObjectCommand({ Bucket: bucket, Key: key }));
    if (ContentLength <= MAX_FILE_BYTES) return Body?.transformToString();
    throw new StagekitError('FILE_TOO_LARGE', `The ${subject} is over the limit of 10 MB.`);
  };
  try {
    return await callAws('s3:GetObject', subject, unlessMissing(read(), 'NoSuchKey'));
  } finally {
    client.destroy();
  }
}

export function evaluateEnvironment(
  variables: Environment,
  context: StackContext,
  access: Access,
): Promise<EvaluatedEnvironment> {
  const options = optionsFor(access);
  return environmentEvaluator(awsLookups(options, serviceLookups(options)))(variables, context);
}
