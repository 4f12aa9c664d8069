import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const encryption = {
  description: 'How secrets reach the functions.',
  type: 'object',
  additionalProperties: false,
  default: {},
  properties: {
    transparent: {
      description: 'Ships every `${secrets:…}` of an environment as ciphertext, and opens it before the handler loads.',
      type: 'boolean',
      default: false,
    },
    except: {
      description: 'Functions that `transparent` leaves alone.',
      type: 'array',
      items: { type: 'string' },
      default: [],
    },
    recipients: {
      description: "The age public keys and KMS keys of a new secrets file, in place of the stage's KMS key.",
      type: 'array',
      items: { type: 'string' },
      default: [],
    },
    inherit: {
      description:
        'For stages by name or pattern, the stage whose secrets and KMS key they use, as in `pr-*: staging`.',
      type: 'object',
      additionalProperties: { type: 'string', pattern: '^\\w[\\w.-]*$' },
      default: {},
    },
    mode: {
      description: '`kms` ships a plain KMS blob for each secret; `envelope` ships one data key for all of them.',
      enum: ['kms', 'envelope'],
      default: 'kms',
    },
    local: {
      description: 'What `invoke local`, `offline` and `export-env` get: `encrypted` or `plain` values.',
      enum: ['encrypted', 'plain'],
      default: 'encrypted',
    },
    allowPlain: {
      description: 'Names of secrets whose text may also stand unencrypted in the template, the state or a zip.',
      type: 'array',
      items: { type: 'string' },
      default: [],
    },
    live: {
      description: 'Values that functions fetch themselves, by name: `ssm:<parameter>` or `secretsmanager:<id>#<key>`.',
      type: 'object',
      additionalProperties: { type: 'string' },
      default: {},
    },
    maxAge: {
      description: 'Seconds for which a function keeps live values.',
      type: 'number',
      minimum: 0,
      default: 300,
    },
  },
} as const;

/** The plugin's keys under `custom`. */
export const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    encrypted: {
      description: 'Secrets by name. A provider or function variable of the same name gets the ciphertext.',
      type: 'object',
      additionalProperties: { type: ['string', 'number', 'boolean'] },
      default: {},
    },
    kmsKeyId: {
      description: 'An alias name, a key id or an ARN. By default the alias `<stage>-<service>`.',
      type: 'string',
    },
    kmsKeyPolicy: {
      description: 'The policy of a key that the plugin makes. `{aws::accountId}` stands for the account.',
      type: ['object', 'string'],
    },
    kmsKeyTags: {
      description: 'The tags of a key that the plugin makes.',
      type: 'object',
      additionalProperties: { type: ['string', 'number', 'boolean'] },
      default: {},
    },
    kmsKeyAddRoleStatement: {
      description: "Whether the functions' role is allowed `kms:Decrypt` on the key.",
      type: 'boolean',
      default: false,
    },
    encryption,
  },
} as const;

export type Config = FromSchema<typeof schema>;
export type Settings = Written<typeof schema>;

export const sections: Section[] = Object.entries(schema.properties).map(([key, property]) => ({
  place: `custom.${key}`,
  schema: property,
  unknownKeys: 'fail',
}));
