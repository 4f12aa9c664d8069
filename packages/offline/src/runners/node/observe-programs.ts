import { ChildProcess } from 'node:child_process';

interface Spawning {
  spawn: (this: ChildProcess, options: unknown) => unknown;
}

/** Tells of each program that this thread starts without waiting for it. `exec` and `fork` pass through here too. */
export function observePrograms(onStart: (pid: number, child: ChildProcess) => void): void {
  const prototype = ChildProcess.prototype as unknown as Spawning;
  const { spawn } = prototype;
  prototype.spawn = function (options) {
    const result = spawn.call(this, options);
    if (this.pid !== undefined) onStart(this.pid, this);
    return result;
  };
}
