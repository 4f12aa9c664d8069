// A worker that is a process of its own.
import { execFile, spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { statOf } from '../../watcher/stamp.js';
import { withLayerPath } from '../layers.js';
import type { FunctionCode, Report } from '../runner.js';
import { kill, killTree } from './tree.js';

/**
 * Runs a command beside a shell that waits on a pipe from the server. The pipe closes however the server ends, even
 * by SIGKILL, and the shell then kills the whole process group.
 */
const WITH_LIFELINE = '( (read _ <&3; kill -KILL 0) </dev/null >/dev/null 2>&1 & ); exec "$@" 3<&-';

export interface WorkerProcess {
  child: ChildProcessWithoutNullStreams;
  measure: () => void;
  stop: () => void;
}

function measure(pid: number, onKilobytes: (kilobytes: number) => void): void {
  if (process.platform === 'win32') return;
  if (process.platform !== 'linux') {
    execFile('ps', ['-o', 'rss=', '-p', String(pid)], (error, text) => error ?? onKilobytes(Number(text)));
    return;
  }
  try {
    onKilobytes(Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? 0));
  } catch {
    // It has ended, which is reported elsewhere.
  }
}

/** Starts a command in the function's folder and environment. It ends with the server. */
export function startProcess(command: string[], code: FunctionCode, report: (report: Report) => void): WorkerProcess {
  const { environment } = withLayerPath(withLayerPath(code, 'PATH', ['bin']), 'LD_LIBRARY_PATH', ['lib']);
  const options = { cwd: statOf(code.root) && code.root, env: environment, windowsHide: true };
  const [program = '', ...args] = command;
  const child =
    process.platform === 'win32'
      ? spawn(program, args, options)
      : spawn('/bin/sh', ['-c', WITH_LIFELINE, 'sh', ...command], {
          ...options,
          detached: true,
          stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
        });
  // A write fails only when the process has gone, which its `exit` tells.
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', (chunk: Buffer) => report({ type: 'output', stream: 'stderr', chunk }));
  const { pid } = child;
  let isStopped = false;
  return {
    child,
    measure() {
      if (pid !== undefined) measure(pid, (kilobytes) => report({ type: 'memory', bytes: kilobytes * 1024 }));
    },
    stop() {
      if (isStopped || pid === undefined) return;
      isStopped = true;
      // The tree has the programs that left the group, and the group those whose parent has gone.
      if (child.exitCode === null && child.signalCode === null) killTree(pid);
      if (process.platform !== 'win32') kill(-pid);
    },
  };
}
