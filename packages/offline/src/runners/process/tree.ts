// Finding and ending the programs that a handler has started.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

const numbersIn = (text: string): number[] => text.match(/\d+/g)?.map(Number) ?? [];

/** The programs that one thread of a process has started. Only Linux can tell. */
export function childrenOfThread(pid: number, thread: number | string): number[] {
  try {
    return numbersIn(readFileSync(`/proc/${pid}/task/${thread}/children`, 'latin1'));
  } catch {
    return [];
  }
}

function childrenOf(pid: number): number[] {
  if (process.platform !== 'linux') {
    const { error, stdout } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' });
    return error ? [] : numbersIn(stdout);
  }
  try {
    return readdirSync(`/proc/${pid}/task`).flatMap((thread) => childrenOfThread(pid, thread));
  } catch {
    return [];
  }
}

/** A negative id names a process group. */
export function kill(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

/** Ends a process and all that descend from it. */
export function killTree(pid: number): void {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true });
    return;
  }
  const children = childrenOf(pid);
  kill(pid);
  children.forEach(killTree);
}
