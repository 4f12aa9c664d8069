// The command line of a subcommand, from the same definition that the framework gets.
import { parseArgs } from 'node:util';
import { didYouMean, StagekitError, type CliOptions, type Command, type CommandOption } from '@stagekit/core/internal';
import { formatTable } from '@stagekit/core/internal/util/table';

export const SERVICE_OPTIONS: Record<string, CommandOption> = {
  config: { usage: 'The configuration file or its folder', type: 'string', shortcut: 'c' },
  stage: { usage: 'The stage', type: 'string', shortcut: 's' },
  region: { usage: 'The region', type: 'string', shortcut: 'r' },
  'aws-profile': { usage: 'The AWS profile to sign with', type: 'string' },
  param: { usage: 'key=value, as for the framework', type: 'multiple' },
  verbose: { usage: 'Say more', type: 'boolean' },
  help: { usage: 'Show this text', type: 'boolean', shortcut: 'h' },
};

const requiredOf = ({ options = {} }: Command): string[] =>
  Object.keys(options).filter((name) => options[name]?.required);

export function usageOf(words: string, command: Command, rest = ''): string {
  const plain = requiredOf(command).map((name) => ` ${name.toUpperCase()}`);
  const rows = Object.entries({ ...command.options, ...SERVICE_OPTIONS }).map(([name, { usage, shortcut }]) => [
    `  ${shortcut ? `-${shortcut}, ` : ''}--${name}`,
    usage,
  ]);
  return `Usage: serverless-stagekit ${words}${plain.join('')} [options]${rest}\n\n${command.usage ?? ''}\n\nOptions:\n${formatTable(rows)}`;
}

/** Plain arguments stand for the required options, in their order. None is quoted in an error, as it may be a secret. */
export function parseOptions(args: string[], words: string, command: Command): CliOptions {
  const known = { ...SERVICE_OPTIONS, ...command.options };
  const invalid = (fault: string): StagekitError =>
    new StagekitError('INVALID_OPTION', `${fault} See "serverless-stagekit ${words} --help".`);
  for (const [, name = ''] of args.map((argument) => /^--([\w-]+)/.exec(argument)).filter((found) => found !== null)) {
    if (!Object.hasOwn(known, name))
      throw invalid(`There is no option --${name}.${didYouMean(name, Object.keys(known))}`);
  }
  const settings = Object.entries(known).map(([name, { type, shortcut }]) => {
    const kind = type === 'boolean' ? 'boolean' : 'string';
    return [name, { type: kind, multiple: type === 'multiple', ...(shortcut && { short: shortcut }) }] as const;
  });
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: Object.fromEntries(settings) });
  const options = { ...values } as CliOptions;
  if (options.help) return options;
  for (const name of requiredOf(command)) {
    options[name] ??= positionals.shift();
    if (options[name] === undefined) throw invalid(`"${words}" needs ${name.toUpperCase()}.`);
  }
  if (positionals.length > 0) throw invalid(`"${words}" got an argument too many.`);
  return options;
}
