import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const names = { type: 'array', items: { type: 'string' } } as const;
const oneOrMore = { type: ['string', 'array'], items: { type: 'string' } } as const;

export const TYPES = ['string', 'integer', 'number', 'boolean', 'port', 'url', 'email', 'arn', 'json'] as const;

export const declarationsSchema = {
  description: 'What each variable must be: a type, or a map of `type` and further rules.',
  type: 'object',
  additionalProperties: {
    type: ['string', 'object'],
    if: { type: 'string' },
    then: { enum: TYPES },
    additionalProperties: false,
    properties: {
      type: { description: 'By default `string`.', enum: TYPES },
      required: { description: '`false` lets the name be unset.', type: 'boolean' },
      default: { description: 'The value when nothing sets the name.' },
      secret: { description: 'Whether packaging stops when the value would ship unencrypted.', type: 'boolean' },
      stages: { description: 'The only stages in which the name is required.', ...names },
      description: { description: 'For the types and the example file.', type: 'string' },
      enum: {
        description: 'The values that are allowed.',
        type: 'array',
        minItems: 1,
        items: { type: ['string', 'number', 'boolean'] },
      },
      pattern: { description: 'A regular expression that the value must match.', type: 'string' },
      minimum: { description: 'The least number.', type: 'number' },
      maximum: { description: 'The greatest number.', type: 'number' },
      minLength: { description: 'The fewest characters.', type: 'integer', minimum: 0 },
      maxLength: { description: 'The most characters.', type: 'integer', minimum: 0 },
    },
  },
} as const;

const schema = {
  type: 'object',
  additionalProperties: false,
  properties: {
    path: {
      description: 'A file, a list of files (the first wins), or a map from environment to either. Turns layering off.',
      type: ['string', 'array', 'object'],
      items: { type: 'string' },
      additionalProperties: oneOrMore,
    },
    basePath: { description: 'A prefix for the layered file names, as in `config/`.', type: 'string', default: '' },
    dotenvParser: {
      description: 'A module whose function takes `{ dotenv, paths }` and returns the variables.',
      type: 'string',
    },
    include: {
      description: 'The names that functions get, with `*` for any text. Turns `exclude` off.',
      ...oneOrMore,
      default: '*',
    },
    exclude: { description: 'Names that functions do not get, as in `DEPLOY_*`.', ...oneOrMore, default: [] },
    schema: declarationsSchema,
    logging: {
      description: 'Whether to say which files and names were loaded. Warnings are always shown.',
      type: 'boolean',
      default: true,
    },
    required: {
      description: 'What must be there for a command to run.',
      type: 'object',
      additionalProperties: false,
      default: {},
      properties: {
        env: { description: 'Names that a file or the shell must give a value.', ...names, default: [] },
        file: { description: 'Whether at least one env file must exist.', type: 'boolean', default: false },
      },
    },
    variableExpansion: { description: 'Whether `$NAME` in a value is expanded.', type: 'boolean', default: true },
    ship: {
      description: 'Packs the files that were loaded, for handlers that read them at run time.',
      type: 'boolean',
      default: false,
    },
    v4BreakingChanges: { description: 'Accepted and ignored: a load error is always fatal.', type: 'boolean' },
  },
} as const;

export type Config = FromSchema<typeof schema>;
export interface Settings {
  dotenv?: Written<typeof schema>;
}

export const section: Section = { place: 'custom.dotenv', schema };
export const sections = [section];

/** A fault in `schema` stops only the commands that check the environment, and they read it by themselves. */
export const loadingSection: Section = {
  ...section,
  schema: { ...schema, properties: { ...schema.properties, schema: {} } },
};
