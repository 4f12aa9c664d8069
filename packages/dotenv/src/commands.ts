import type { Command, Commands } from '@stagekit/core/internal';

export const env = { usage: 'The environment whose env files are loaded', type: 'string' } as const;

export const dotenvCommand: Command = {
  usage: 'Shows where each variable of the env files comes from, and whether functions get it',
  lifecycleEvents: ['show'],
  options: {
    env,
    reveal: { usage: 'Show the values', type: 'boolean' },
    format: { usage: 'table (the default) or json', type: 'string' },
    check: {
      usage: 'Fail when a value does not fit the schema, or else when a name in .env.example is not set',
      type: 'boolean',
    },
    types: { usage: 'Write TypeScript declarations of the environment to this file', type: 'string' },
    example: { usage: 'Write .env.example from the schema', type: 'boolean' },
    init: { usage: 'Print a schema that is guessed from the env files', type: 'boolean' },
    compare: { usage: 'List the names that this stage or the given one lacks', type: 'string' },
  },
};

const withEnv = (commands?: Commands): Command => ({ options: { env }, ...(commands && { commands }) });

/** `--env` on the framework's commands. `invoke local` has a flag of that name already. */
export const frameworkCommands = (): Commands => ({
  deploy: withEnv({ function: withEnv(), list: withEnv({ functions: withEnv() }) }),
  rollback: withEnv({ function: withEnv() }),
  ...Object.fromEntries(
    ['info', 'invoke', 'logs', 'metrics', 'package', 'print', 'remove'].map((name) => [name, withEnv()]),
  ),
});
