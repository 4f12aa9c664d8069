// The commands that look at a service and answer with a text.
import { textOption, type Command } from '@stagekit/core/internal';
import type { Report } from '../report.js';
import { parseOptions, usageOf } from './arguments.js';

export const MIGRATE: Command = {
  usage: "Shows how to swap the community plugins of a service for the suite's",
  options: { write: { usage: 'Make the change', type: 'boolean' } },
};

export const DOCTOR: Command = {
  usage: 'Checks a service for common faults, without AWS',
  // Scripts have always been able to pass the same flags to both commands.
  options: { write: { usage: 'Has no effect here', type: 'boolean' } },
};

function print({ text, exitCode }: Report): void {
  process.stdout.write(`${text}\n`);
  process.exitCode = exitCode;
}

export async function migrate(args: string[]): Promise<void> {
  const { write, help, ...options } = parseOptions(args, 'migrate', MIGRATE);
  if (help) print({ text: usageOf('migrate', MIGRATE), exitCode: 0 });
  else
    print(
      await (await import('../migrate/command.js')).migrate(textOption(options, 'config'), options, write === true),
    );
}

export async function doctor(args: string[]): Promise<void> {
  const { write, help, ...options } = parseOptions(args, 'doctor', DOCTOR);
  if (help) print({ text: usageOf('doctor', DOCTOR), exitCode: 0 });
  else print(await (await import('../doctor/command.js')).doctor(textOption(options, 'config'), options));
}
