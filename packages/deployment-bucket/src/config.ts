import type { FromSchema, Section, Written } from '@stagekit/core/internal';

/** The names that, like null, leave the stage with the framework's own bucket. */
export const UNSET_NAMES = ['', 'SERVERLESS_UNSET_KEY_SENTINEL'];

const accessLog = {
  description: 'Where S3 logs access to the bucket; `false` turns logging off.',
  type: ['object', 'boolean'],
  additionalProperties: false,
  required: ['bucket'],
  properties: {
    bucket: { description: 'The bucket that takes the logs.', type: 'string', minLength: 1 },
    prefix: { description: "The start of each log's key.", type: 'string' },
  },
} as const;

/** The keys that the plugin adds to `provider.deploymentBucket`. */
export const providerProperties = {
  kmsKeyID: { description: 'The default key of a bucket with `serverSideEncryption: aws:kms`.', type: 'string' },
  accessLog: { description: 'As `custom.deploymentBucket.accessLog`.', anyOf: [{ type: 'object' }, { const: false }] },
} as const;

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    enabled: { description: 'Whether the plugin looks at the bucket at all.', type: 'boolean', default: true },
    create: {
      description: '`false` only checks that the bucket is there, and changes nothing.',
      type: 'boolean',
      default: true,
    },
    owner: { description: 'The id of another account that may own the bucket.', type: 'string' },
    versioning: { description: '`true` enables versioning, and `false` suspends it.', type: 'boolean' },
    accelerate: { description: '`true` enables transfer acceleration, and `false` suspends it.', type: 'boolean' },
    blockPublicAccess: { description: '`true` blocks public access, and `false` removes the block.', type: 'boolean' },
    policy: { description: 'The whole bucket policy, as a map or JSON text.', type: ['object', 'string'] },
    tags: {
      description: "All the bucket's tags, as a list of `Key` and `Value`.",
      type: 'array',
      items: {
        type: 'object',
        additionalProperties: false,
        required: ['Key'],
        properties: {
          Key: { description: "The tag's name.", type: 'string', minLength: 1 },
          Value: { description: 'Its value; without one the tag is left out.', type: ['string', 'number', 'boolean'] },
        },
      },
    },
    accessLog,
    enforceTls: {
      description: '`true` adds a policy statement that denies requests without TLS, and `false` removes it.',
      type: 'boolean',
    },
    expireNoncurrentDays: {
      description: 'Adds a lifecycle rule that deletes old versions after so many days; `false` removes it.',
      type: ['integer', 'boolean'],
      minimum: 1,
    },
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  deploymentBucket?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.deploymentBucket', schema };
export const accessLogSection: Section = { place: 'provider.deploymentBucket.accessLog', schema: accessLog };
export const sections: Section[] = [section];
