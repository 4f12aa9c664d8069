import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const url = { type: 'string', minLength: 1 } as const;

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    seed: {
      description: 'By logical id: a JSON or YAML file of items for a table, or a folder for a bucket.',
      type: 'object',
      additionalProperties: { type: 'string', minLength: 1 },
      default: {},
    },
    parameters: { description: 'Values for `${ssm:…}` and for Parameter Store, by name.', type: 'object', default: {} },
    outputs: {
      description: 'Values for `${cf:…}`, by stack and then key.',
      type: 'object',
      additionalProperties: { type: 'object' },
      default: {},
    },
    imports: { description: 'Values for `Fn::ImportValue`, by name.', type: 'object', default: {} },
    endpoint: {
      description: 'The URL of an engine that you run yourself, or one for each service.',
      anyOf: [
        url,
        {
          type: 'object',
          additionalProperties: false,
          properties: {
            default: url,
            dynamodb: url,
            events: url,
            kinesis: url,
            kms: url,
            s3: url,
            secretsmanager: url,
            sns: url,
            sqs: url,
            ssm: url,
          },
        },
      ],
    },
    port: {
      description: 'The port of the local AWS endpoint; 0 takes a free one.',
      type: 'integer',
      minimum: 0,
      maximum: 65535,
      default: 0,
    },
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  stagekit?: { local?: Written<typeof schema> };
}

export const section: Section = { place: 'custom.stagekit.local', schema, unknownKeys: 'fail' };
export const sections: Section[] = [section];
