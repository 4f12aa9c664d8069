// Runs moto on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Socket } from 'node:net';
import { StagekitError } from '@stagekit/core/internal';
import { findMoto, MOTO_VERSION, type OnProgress } from './install.js';
import { freePort, untilListening } from './ports.js';

export interface Moto {
  url: string;
  stop(): Promise<void>;
}

export interface MotoOptions {
  onProgress: OnProgress;
  /** Is called if it ends before `stop`. */
  onDeath?: () => void;
}

const KEPT_OUTPUT = 1000;

function endGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined && process.platform !== 'win32') process.kill(-pid, 'SIGKILL');
  } catch {
    // Nothing is left of it.
  }
}

/** It does not keep this process alive, and never outlives it. */
export async function startMoto({ onProgress, onDeath }: MotoOptions): Promise<Moto> {
  const command = await findMoto(onProgress);
  onProgress('Starting moto');
  const port = await freePort();
  const inherited = Object.entries(process.env).filter(([name]) => !/^(AWS_|NODE_OPTIONS$)/.test(name));
  const guard = spawn(process.execPath, [require.resolve('./guard.js'), command, '-H', '127.0.0.1', '-p', `${port}`], {
    stdio: ['pipe', 'ignore', 'pipe'],
    env: { ...Object.fromEntries(inherited), AWS_EC2_METADATA_DISABLED: 'true' },
    // In a group of its own, so that Ctrl+C does not take the engine from under a delivery.
    detached: true,
    windowsHide: true,
  });
  const handles = [guard, ...guard.stdio.filter((pipe) => pipe instanceof Socket)];
  let output = '';
  guard.stderr.setEncoding('utf8').on('data', (text: string) => (output = (output + text).slice(-KEPT_OUTPUT)));
  guard.once('exit', () => endGroup(guard.pid));

  let state: 'starting' | 'running' | 'over' = 'starting';
  const ended = once(guard, 'close').then(() => {
    if (state === 'running') onDeath?.();
    state = 'over';
  });
  const stop = async (): Promise<void> => {
    state = 'over';
    for (const handle of handles) handle.ref();
    guard.stdin.destroy();
    await ended;
  };

  if (!(await untilListening(port, () => state === 'starting'))) {
    await stop();
    throw new StagekitError(
      'LOCAL_ENGINE_FAILED',
      `The local engine ${command} did not start. Set MOTO_SERVER to a moto_server of version ${MOTO_VERSION}.\n${output}`.trim(),
    );
  }
  state = 'running';
  for (const handle of handles) handle.unref();
  return { url: `http://127.0.0.1:${port}`, stop };
}
