import type { FromSchema, Section, Written } from '@stagekit/core/internal';

const names = { type: 'array', items: { type: 'string' } } as const;
const oneOrMore = { type: ['string', 'array'], items: { type: 'string' } } as const;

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
