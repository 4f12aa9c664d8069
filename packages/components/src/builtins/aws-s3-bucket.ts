import { arnOf } from '../aws/arn.js';
import { bucket, type Website } from '../aws/bucket.js';
import { REGION, showing, text, type BuiltIn } from './built-in.js';

export const BUCKET_NAME = '^(?!.*\\.\\.)[a-z\\d][a-z\\d.-]{1,61}[a-z\\d]$';

export const s3Bucket: BuiltIn<{ name: string; region?: string; website?: Website }> = {
  inputTypes: {
    name: text("The bucket's name.", { default: 'bucket-${self.instanceId}', pattern: BUCKET_NAME }),
    region: REGION,
    website: {
      type: 'object',
      description: 'Serves it to everyone: `{ index, error }`, or `{ redirectTo }` with a host name.',
      properties: { index: 'string', error: 'string', redirectTo: 'string' },
      additionalProperties: false,
    },
  },
  outputTypes: { name: text("The bucket's name."), arn: text("The bucket's ARN.") },
  names: ({ name }) => [['bucket', name]],
  commands: {
    async deploy({ name, region, website }, context, { resources }) {
      await resources.ensure(bucket, name, { website }, region);
      return { name, arn: arnOf('s3', region ?? context.region, '', name) };
    },
    info: showing('name'),
  },
};
