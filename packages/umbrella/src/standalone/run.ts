// `serverless-stagekit run`: `sls export-env --exec` without the framework's start-up, and without a shell.
import { StagekitError, type Command } from '@stagekit/core/internal';
import { parseOptions, usageOf } from './arguments.js';
import { openHost } from './service-host.js';

const COMMAND: Command = {
  usage: "Runs a command with the provider's environment, or with a function's",
  options: {
    function: { usage: "Adds this function's variables to the provider's", type: 'string', shortcut: 'f' },
    all: { usage: "Adds every function's variables", type: 'boolean' },
    env: { usage: 'The environment whose env files are loaded', type: 'string' },
    'include-outputs': { usage: "Adds the stack's outputs", type: 'boolean' },
  },
};

export async function run(args: string[]): Promise<void> {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const exec = args.slice(end + 1);
  const usage = usageOf('run', COMMAND, ' -- command [arguments]');
  if (args.slice(0, end).some((argument) => argument === '--help' || argument === '-h')) {
    process.stdout.write(`${usage}\n`);
    return;
  }
  if (exec.length === 0) throw new StagekitError('INVALID_OPTION', `Give the command after "--".\n\n${usage}`);
  const options = parseOptions(args.slice(0, end), 'run', COMMAND);
  const isResolved = (key: string): boolean => options.all === true || key === options.function;
  const host = await openHost({ command: 'export-env', options: { ...options, exec }, isResolved });
  await host.run(['export-env:collect', 'export-env:resolve', 'export-env:write']);
}
