import { valueAt } from '@stagekit/core/internal';
import type { Difference, InspectedService } from '../difference.js';

const bucket = ({ config }: InspectedService, ...keys: string[]): unknown =>
  valueAt(config, 'provider', 'deploymentBucket', ...keys);

export const differences: Difference[] = [
  {
    text: 'An option that is not set leaves its setting alone. To suspend versioning or acceleration or to remove the public access block, write `false`; to remove the tags, write `tags: []`.',
  },
  { text: 'A setting that S3 refuses fails the deploy. `custom.deploymentBucket.enabled: false` skips the plugin.' },
  {
    text: 'A deploy stops when another account owns the bucket. Name an account that you trust in `custom.deploymentBucket.owner`.',
  },
  {
    text: 'A new bucket blocks public access and is encrypted. It also gets `versioning` and `tags` of `provider.deploymentBucket`.',
  },
  {
    text: 'A bucket that is named by plain text is created and configured too. `custom.deploymentBucket.create: false` only checks it.',
    appliesTo: (service) => typeof bucket(service) === 'string',
  },
  {
    text: '`serverSideEncryption` and `kmsKeyID` replace a default encryption that differs, in either direction. `sls deploy-bucket --dry-run` shows whether they would.',
    appliesTo: (service) => Boolean(bucket(service, 'serverSideEncryption')),
  },
  {
    text: '`accessLog` under `provider.deploymentBucket` takes effect.',
    appliesTo: (service) => Boolean(bucket(service, 'accessLog')),
  },
];
