import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
// Under npx one Ctrl-C comes twice: from the terminal, and passed on by npm.
const ECHO_MS = 1000;

/** Gives a function to call for each signal, which tells whether the user has interrupted a second time. */
export function repeatDetector(): () => boolean {
  let firstAt: number | undefined;
  return () => {
    firstAt ??= performance.now();
    return performance.now() - firstAt > ECHO_MS;
  };
}

/** Lets `work` clean up on Ctrl-C, and then gives undefined. A second Ctrl-C ends the process at once. */
export async function untilInterrupted<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result | undefined> {
  const controller = new AbortController();
  const isRepeat = repeatDetector();
  const interrupt = (signal: NodeJS.Signals): void => {
    process.exitCode = 128 + constants.signals[signal];
    if (isRepeat()) process.exit();
    controller.abort();
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (controller.signal.aborted) return undefined;
    throw error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}
