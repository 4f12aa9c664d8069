import { S3, type ServerSideEncryption } from '@aws-sdk/client-s3';
import { valueAt } from '@stagekit/core/internal';
import { callAws, createClient, partitionOf, type AwsOptions } from '@stagekit/core/internal/aws';

interface Upload {
  bucket: string;
  key: string;
  body: string;
  /** `provider.deploymentBucket`, whose policy may demand its encryption. */
  settings: unknown;
}

/** Returns the template's URL. */
export async function uploadTemplate(options: AwsOptions, { bucket, key, body, settings }: Upload): Promise<string> {
  const call = createClient(S3, options).putObject({
    Bucket: bucket,
    Key: key,
    Body: body,
    ContentType: 'application/json',
    ServerSideEncryption: valueAt(settings, 'serverSideEncryption') as ServerSideEncryption | undefined,
    SSEKMSKeyId: valueAt(settings, 'sseKMSKeyId') as string | undefined,
  });
  await callAws('s3:PutObject', `bucket "${bucket}"`, call);
  const path = key.split('/').map(encodeURIComponent).join('/');
  return `https://s3.${options.region}.${partitionOf(options.region).urlSuffix}/${bucket}/${path}`;
}
