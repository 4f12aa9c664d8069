// What the log says when a function fails, or is about to.
import { FATAL_MEMORY_FACTOR, MEGABYTE } from '../limits.js';
import type { Reporter } from '../reporter.js';
import { isAddOnFault, OUT_OF_MEMORY } from '../runners/node/errors.js';
import type { FunctionCode, FunctionError } from '../runners/runner.js';

function hintsFor(error: FunctionError, { memorySize }: FunctionCode): string[] {
  if (isAddOnFault(error)) return ['This native add-on cannot load in a worker thread. Start with --useInProcess.'];
  if (error.errorType !== OUT_OF_MEMORY.errorType) return [];
  return [`It took over ${FATAL_MEMORY_FACTOR} times its memorySize of ${memorySize} MB.`];
}

/** Logs the error, and gives it as its caller may see it. */
export function logFailure(
  reporter: Reporter,
  heading: string,
  failure: FunctionError,
  code: FunctionCode,
  { hideStackTraces }: { hideStackTraces?: boolean },
): FunctionError {
  const { details = [], ...error } = failure;
  const summary = `${error.errorType}: ${error.errorMessage}`;
  const stack = hideStackTraces ? [] : [...error.trace, ...details].filter((line) => line && line !== summary);
  reporter.error([`${heading}: ${summary}`, ...stack, ...hintsFor(error, code)].join('\n'));
  return hideStackTraces ? { ...error, trace: [], payload: undefined } : error;
}

/** Gives a function that warns, once, of a worker that holds more than the function's `memorySize`. */
export function warnOfMemory(reporter: Reporter, key: string, { memorySize }: FunctionCode): (bytes: number) => void {
  let hasWarned = false;
  return (bytes) => {
    if (hasWarned) return;
    hasWarned = true;
    const held = Math.ceil(bytes / MEGABYTE);
    reporter.warning(
      `Function "${key}" holds ${held} MB, and its memorySize is ${memorySize} MB. On Lambda it would fail.`,
    );
  };
}
