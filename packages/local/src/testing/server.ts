// `sls offline start --local` as a child of a test.
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { StagekitError } from '@stagekit/core/internal';
import { CHANNEL_DESCRIPTOR, CHANNEL_VARIABLE, type Report } from './channel.js';

export interface StartOptions {
  /** The service's folder; by default the current one. */
  cwd?: string;
  stage?: string;
  region?: string;
  /** More for the command line, as in `['--param', 'tier=free']`. */
  args?: string[];
  /** Variables for the command, on top of this process's. */
  env?: Record<string, string | undefined>;
  /** The folder of the framework's package; by default the `serverless` or `osls` that the service has installed. */
  framework?: string;
  /** Whether the server's log is passed on to stderr. */
  verbose?: boolean;
}

export interface Server extends Report {
  /** The end of what it has printed. */
  output(): string;
  stop(): Promise<void>;
}

const PORTS = ['httpPort', 'lambdaPort', 'websocketPort', 'albPort', 'urlPort'];
const KEPT_OUTPUT = 8000;
const PATIENCE_MS = 10_000;

function frameworkFor(cwd: string): string {
  for (const from of [join(cwd, 'index.js'), __filename]) {
    for (const name of ['serverless', 'osls']) {
      try {
        return dirname(createRequire(from).resolve(`${name}/package.json`));
      } catch {
        // The next one may be there.
      }
    }
  }
  throw new StagekitError(
    'LOCAL_FRAMEWORK_MISSING',
    `Neither serverless nor osls is installed for ${cwd}. Install one, or give its folder as "framework".`,
  );
}

function argumentsOf({ stage, region, args = [], framework }: StartOptions, cwd: string): string[] {
  return [
    join(resolve(framework ?? frameworkFor(cwd)), 'bin', 'serverless.js'),
    ...['offline', 'start', '--local', '--noWatch', '--noPrependStageInUrl'],
    ...PORTS.flatMap((port) => [`--${port}`, '0']),
    ...(stage === undefined ? [] : ['--stage', stage]),
    ...(region === undefined ? [] : ['--region', region]),
    ...args,
  ];
}

export async function startServer(options: StartOptions): Promise<Server> {
  const cwd = resolve(options.cwd ?? '.');
  const child = spawn(process.execPath, argumentsOf(options, cwd), {
    cwd,
    env: {
      SLS_TELEMETRY_DISABLED: '1',
      SLS_NOTIFICATIONS_MODE: 'off',
      ...process.env,
      ...options.env,
      [CHANNEL_VARIABLE]: String(process.pid),
    },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    windowsHide: true,
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding('utf8').on('data', (text: string) => {
      output = (output + text).slice(-KEPT_OUTPUT);
      if (options.verbose) process.stderr.write(text);
    });
  }
  const ended = new Promise<undefined>((done) => {
    child.on('error', (error) => (output += error.message));
    child.on('close', () => done(undefined));
  });
  const channel = (child.stdio[CHANNEL_DESCRIPTOR] as Socket | null)?.on('error', () => undefined);
  const reported = new Promise<string>((done) => channel && createInterface(channel).once('line', done));
  const line = await Promise.race([reported, ended]);
  if (line === undefined) {
    throw new StagekitError('LOCAL_START_FAILED', `The service in ${cwd} did not start:\n${output.trim()}`);
  }
  return {
    ...(JSON.parse(line) as Report),
    output: () => output,
    async stop() {
      child.kill('SIGTERM');
      const timer = setTimeout(() => child.kill('SIGKILL'), PATIENCE_MS);
      await ended;
      clearTimeout(timer);
    },
  };
}
