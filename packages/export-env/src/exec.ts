import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { fitsAnEnvironment } from './formats.js';
import type { Variables } from './run.js';

/** A command line for the shell, or a program and its arguments, which no shell reads. */
export type Program = string | string[];

const SIGNALS: NodeJS.Signals[] = ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'];
const QUOTED = /\\[^]|'[^']*'|"(?:\\[^]|[^"\\])*"/g;
const ASSIGNMENTS = /^\s*(?:\w+=(?:[^\s'"\\]|\\[^]|'[^']*'|"(?:\\[^]|[^"\\])*")*\s+)*/;
const SHELL_WORDS =
  /^(?:[!.:{#]|alias|cd|command|eval|exec|exit|export|getopts|hash|read|readonly|set|source|time|times|trap|type|ulimit|umask|unset|wait|kill|)(?:\s|$)/;

/**
 * Has a POSIX shell replace itself with a lone program. Otherwise some shells stay in between, die of a signal
 * that the program handles, and lose its exit code.
 */
export function withoutShellBetween(command: string): string {
  const assignments = ASSIGNMENTS.exec(command)?.[0] ?? '';
  const program = command.slice(assignments.length);
  const isCompound = /[;|()`\n]|(?<![<>])&/.test(command.replace(QUOTED, ''));
  return isCompound || SHELL_WORDS.test(program) || /^\w+=/.test(program) ? command : `${assignments}exec ${program}`;
}

function endLike(code: number | null, signal: NodeJS.Signals | null): void {
  process.exitCode = signal === null ? (code ?? 1) : 128 + constants.signals[signal];
  // Node would take SIGUSR1 as the order to open its debugger.
  if (signal === null || signal === 'SIGUSR1' || process.platform === 'win32') return;
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

function start(command: Program, options: SpawnOptions): ChildProcess {
  const isPosix = process.platform !== 'win32';
  if (typeof command === 'string')
    return spawn(isPosix ? withoutShellBetween(command) : command, { ...options, shell: true });
  const [program = '', ...args] = command;
  // On Windows, npm's commands are batch files, which start only through cmd.exe and with its quoting.
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- no other system needs it
  return (isPosix ? spawn : (require('cross-spawn') as typeof spawn))(program, args, options);
}

/** Runs a command with the variables added, passes signals on to it, and ends this process as it ended. */
export async function runWith(variables: Variables, command: Program): Promise<void> {
  const unfit = Object.keys(variables).filter((name) => !fitsAnEnvironment(variables[name] ?? ''));
  if (unfit.length > 0) {
    throw new StagekitError('VALUE_NOT_REPRESENTABLE', `No process can be given the value of ${unfit.join(', ')}.`);
  }
  // In a group of its own, a signal reaches all that the command starts. But it would lose a terminal that way.
  const hasOwnGroup = process.platform !== 'win32' && ![0, 1, 2].some(isatty);
  const child = start(command, {
    stdio: 'inherit',
    detached: hasOwnGroup,
    env: { ...process.env, ...variables },
  });
  const forward = (signal: NodeJS.Signals): void => {
    try {
      if (hasOwnGroup && child.pid !== undefined) process.kill(-child.pid, signal);
      // A terminal sends its own two signals to the command as well, and a second Ctrl-C often means "abort".
      else if (signal !== 'SIGINT' && signal !== 'SIGQUIT') child.kill(signal);
    } catch {
      // The command has just ended.
    }
  };
  for (const signal of SIGNALS) process.on(signal, forward);
  try {
    endLike(...((await once(child, 'exit')) as Parameters<typeof endLike>));
  } catch (cause) {
    throw new StagekitError('COMMAND_NOT_STARTED', `The command did not start: ${messageOf(cause)}`, {
      cause,
    });
  } finally {
    for (const signal of SIGNALS) process.off(signal, forward);
  }
}
