import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    filename: {
      description: 'The dotenv file to write, relative to the service; `-` prints it.',
      type: 'string',
      minLength: 1,
      default: '.env',
    },
    overwrite: { description: 'Whether an existing file is replaced.', type: 'boolean', default: false },
    enableOffline: {
      description: 'Whether `invoke local` and `offline` get resolved values.',
      type: 'boolean',
      default: true,
    },
    includeOutputs: {
      description: "Whether the stack's outputs are added, `ServiceEndpoint` as `SERVICE_ENDPOINT`.",
      type: 'boolean',
      default: false,
    },
    refMap: { description: 'Local values for `Ref`, by name.', type: 'object', default: {} },
    getAttMap: {
      description: 'Local values for `Fn::GetAtt`, by resource and then attribute.',
      type: 'object',
      additionalProperties: { type: 'object' },
      default: {},
    },
    importValueMap: { description: 'Local values for `Fn::ImportValue`, by name.', type: 'object', default: {} },
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  'export-env'?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.export-env', schema };
export const sections: Section[] = [section];
