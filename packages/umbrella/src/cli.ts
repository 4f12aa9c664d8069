#!/usr/bin/env node
import { codeOf, didYouMean, messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { surviveClosedOutput } from '@stagekit/core/internal/util/closed-output';

const USAGE = `Usage: serverless-stagekit <command> [options]

Commands:
  run       Run a command with a function's environment
  secrets   Manage a stage's encrypted secrets file
  dotenv    Show, check or describe the variables of the env files
  doctor    Check a service for common faults, without AWS
  migrate   Show how to swap the community plugins of a service for the suite's

"serverless-stagekit <command> --help" lists a command's options.`;

const COMMANDS = new Map<string, () => Promise<(args: string[]) => Promise<void>>>([
  ['run', async () => (await import('./standalone/run.js')).run],
  ['secrets', async () => (await import('./standalone/secrets.js')).secrets],
  ['dotenv', async () => (await import('./standalone/dotenv.js')).dotenv],
  ['doctor', async () => (await import('./standalone/reports.js')).doctor],
  ['migrate', async () => (await import('./standalone/reports.js')).migrate],
]);

const OPTIONS_WITH_VALUES = /^(-[csr]|--(config|stage|region|param|aws-profile))$/;

async function main(args: string[]): Promise<void> {
  // Options may also stand before the command.
  const at = args.findIndex((word, index) => !word.startsWith('-') && !OPTIONS_WITH_VALUES.test(args[index - 1] ?? ''));
  const word = args[at];
  if (word === undefined) {
    process.stdout.write(`${USAGE}\n`);
    process.exitCode = args.includes('--help') || args.includes('-h') ? 0 : 1;
    return;
  }
  const load = COMMANDS.get(word);
  if (!load) {
    const hint = didYouMean(word, COMMANDS.keys());
    throw new StagekitError('UNKNOWN_COMMAND', `There is no command "${word}".${hint}\n\n${USAGE}`);
  }
  const before = args.slice(0, at);
  const after = args.slice(at + 1);
  await (
    await load()
  )(word === 'secrets' ? [...after, ...before] : [...before, ...after]);
}

surviveClosedOutput();
main(process.argv.slice(2)).catch((error: unknown) => {
  const isExpected = nameOf(error) === 'ServerlessError' || codeOf(error)?.startsWith('ERR_PARSE_ARGS');
  console.error(isExpected ? messageOf(error) : error);
  process.exitCode = 1;
});
