import { KMS } from '@aws-sdk/client-kms';
import { createClient, type AwsCredentials, type AwsOptions } from '@stagekit/core/internal/aws';

/** The credentials that an SDK client with these options would sign with. */
export const credentialsOf = (options: AwsOptions): (() => Promise<AwsCredentials>) =>
  createClient(KMS, options).config.credentials;
