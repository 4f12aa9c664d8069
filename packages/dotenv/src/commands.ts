import { valueAt, type Command, type Commands } from '@stagekit/core/internal';

const env = { usage: 'The environment whose env files are loaded', type: 'string' } as const;

export const dotenvCommand: Command = {
  usage: 'Shows where each variable of the env files comes from, and whether functions get it',
  lifecycleEvents: ['show'],
  options: {
    env,
    reveal: { usage: 'Show the values', type: 'boolean' },
    format: { usage: 'table (the default) or json', type: 'string' },
    check: { usage: 'Fail when a name in .env.example is not set', type: 'boolean' },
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

function addTo(commands: Commands | undefined): void {
  for (const command of Object.values(commands ?? {})) {
    if (command.lifecycleEvents?.length) command.options = { env, ...command.options };
    addTo(command.commands);
  }
}

/** `--env` on the other plugins' commands, whose flags the host reads once all plugins are loaded. */
export function acceptEnvFlag(plugins: Iterable<object>): void {
  for (const plugin of plugins) addTo(valueAt(plugin, 'commands') as Commands | undefined);
}
