import { messageOf, nameOf } from '../util/errors.js';
import { valueAt } from '../util/values.js';
import type { CliOptions, Command, Commands, HostUtils, Log, LogLevel, Progress, Serverless, Utils } from './types.js';

export function adaptUtils({ log, writeText, progress }: HostUtils): Utils {
  // Text as the format would lose its "%" signs, and a plain %s shows line breaks and backslashes as escapes.
  const at = (level: LogLevel) => (text: string) => log[level]('%#s', text);
  const levels: LogLevel[] = ['error', 'warning', 'notice', 'success', 'info', 'debug'];
  return { log: Object.fromEntries(levels.map((level) => [level, at(level)])) as Log, writeText, progress };
}

/** The command being run, as in `deploy function`. */
export const commandOf = (serverless: Serverless): string => serverless.processedInput.commands.join(' ');

export function textOption(options: CliOptions, name: string): string | undefined {
  const value = options[name];
  return typeof value === 'string' ? value : undefined;
}

/** Runs a command whose stdout is data. The host would print a failure there; this sends it to stderr. */
export async function asDataCommand(log: Log, run: () => unknown): Promise<void> {
  try {
    await run();
  } catch (error) {
    const isDefect = nameOf(error) !== 'ServerlessError' && error instanceof Error;
    log.error((isDefect ? error.stack : undefined) ?? messageOf(error));
    process.exitCode = 1;
  }
}

export async function withProgress<Result>(
  { progress }: Pick<Utils, 'progress'>,
  message: string,
  work: (progress: Progress) => Promise<Result>,
): Promise<Result> {
  const line = progress.create({ message });
  try {
    return await work(line);
  } finally {
    line.remove();
  }
}

function addOptions(commands: Commands | undefined, options: Command['options']): void {
  for (const command of Object.values(commands ?? {})) {
    if (command.lifecycleEvents?.length) command.options = { ...options, ...command.options };
    addOptions(command.commands, options);
  }
}

/** Adds flags to the other plugins' commands, or to one of them. Call it from `asyncInit`, before the host reads them. */
export function acceptFlag({ pluginManager }: Serverless, options: Command['options'], only?: string): void {
  for (const plugin of pluginManager.externalPlugins) {
    const commands = Object.entries((valueAt(plugin, 'commands') ?? {}) as Commands);
    addOptions(Object.fromEntries(commands.filter(([name]) => (only ?? name) === name)), options);
  }
}
