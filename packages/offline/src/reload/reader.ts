// Only the framework can read a service, and only once in a process. So the command runs again in a child, which
// sends the service back as soon as its environments are resolved, and ends before anything is built or started.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { stripVTControlCharacters } from 'node:util';
import { StagekitError } from '@stagekit/core/internal';
import { READING_VARIABLE } from '../config.js';
import type { Snapshot } from './snapshot.js';

export interface Reading {
  snapshot: Snapshot;
  /** Files that the child knows to have read. */
  paths: string[];
}

/** The command as it was typed. Take it at the start, as plugins may change these. */
export interface CommandLine {
  argv: string[];
  cwd: string;
  env: NodeJS.ProcessEnv;
}

const READ_LIMIT_MS = 120_000;
const INSPECT = /--inspect\S*/g;

/** In the child. */
export function sendReading(reading: Reading): Promise<never> {
  return new Promise(() => process.send?.(reading, () => process.exit(0)));
}

/** The framework's report of an error, without the lines about its version and where to find help. */
function faultIn(output: string): string {
  const text = stripVTControlCharacters(output);
  const at = text.search(/^Error:/m);
  return (at < 0 ? text : text.slice(at + 'Error:'.length)).trim();
}

export async function readService({ argv, cwd, env }: CommandLine, signal: AbortSignal): Promise<Reading> {
  const [script = '', ...args] = argv;
  const child = fork(script, args, {
    cwd,
    // The debugger's port is taken, and a child that waited for a debugger would never answer.
    execArgv: process.execArgv.filter((option) => !option.startsWith('--inspect')),
    env: { ...env, NODE_OPTIONS: env.NODE_OPTIONS?.replace(INSPECT, ''), [READING_VARIABLE]: '1' },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    signal,
    timeout: READ_LIMIT_MS,
    killSignal: 'SIGKILL',
  });
  let output = '';
  let reading: Reading | undefined;
  for (const stream of [child.stdout, child.stderr])
    stream?.setEncoding('utf8').on('data', (text: string) => (output += text));
  child.on('message', (message: Partial<Reading> | null) => {
    if (message?.snapshot) reading = message as Reading;
  });
  await once(child, 'close');
  if (reading) return reading;
  throw new StagekitError('OFFLINE_RELOAD', faultIn(output) || 'The framework ended without reading the service.');
}
