#!/usr/bin/env node
import { parseArgs } from 'node:util';
import { codeOf, didYouMean, messageOf, nameOf, StagekitError } from '@stagekit/core/internal';
import { surviveClosedOutput } from '@stagekit/core/internal/util/closed-output';
import type { Report } from './report.js';

const USAGE = `Usage: serverless-stagekit <command> [options]

Commands:
  migrate   Show how to swap the community plugins of a service for the suite's
  doctor    Check a service for common faults, without AWS

Options:
  --write          With migrate: make the change
  -c, --config     The configuration file or its folder
  -s, --stage      The stage whose variables are used
  -r, --region     The region, for \${opt:region} and \${aws:region}
  --param          key=value, as for the framework`;

async function run(): Promise<Report> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      write: { type: 'boolean' },
      config: { type: 'string', short: 'c' },
      stage: { type: 'string', short: 's' },
      region: { type: 'string', short: 'r' },
      param: { type: 'string', multiple: true },
      help: { type: 'boolean', short: 'h' },
    },
  });
  const { write = false, help, config, ...options } = values;
  const command = positionals.join(' ');
  if (help || command === '') return { text: USAGE, exitCode: help ? 0 : 1 };
  if (command === 'migrate') return (await import('./migrate/command.js')).migrate(config, options, write);
  if (command === 'doctor') return (await import('./doctor/command.js')).doctor(config, options);
  const hint = didYouMean(command, ['migrate', 'doctor']);
  throw new StagekitError('UNKNOWN_COMMAND', `There is no command "${command}".${hint}\n\n${USAGE}`);
}

surviveClosedOutput();
run().then(
  ({ text, exitCode }) => {
    console.log(text);
    process.exitCode = exitCode;
  },
  (error: unknown) => {
    const isExpected = nameOf(error) === 'ServerlessError' || codeOf(error)?.startsWith('ERR_PARSE_ARGS');
    console.error(isExpected ? messageOf(error) : error);
    process.exitCode = 1;
  },
);
