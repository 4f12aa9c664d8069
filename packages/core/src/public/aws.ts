// The promised names of `serverless-stagekit/core/aws`. Our own packages use the internal route.
/** @internal */
export {
  awsFailure,
  awsOptions,
  callAws,
  httpStatusOf,
  isDenied,
  libraryAwsOptions,
  partitionOf,
  standaloneAwsOptions,
  unlessMissing,
} from '../aws/index.js';
/** @internal */
export type { AwsCredentials, AwsOptions } from '../aws/index.js';
