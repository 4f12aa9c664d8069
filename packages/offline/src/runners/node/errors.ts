import { inspect } from 'node:util';
import type { FunctionError } from '../runner.js';

/** A chain of causes can be a ring. */
const MOST_CAUSES = 5;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Of an error only the stack: its fields can hold a whole request, with the credentials. */
const linesOf = (value: unknown): string[] =>
  (isObject(value) && typeof value.stack === 'string' ? value.stack : inspect(value, { depth: 0 })).split('\n');

/** "fetch failed" says nothing without its cause, which for a host of two addresses is in turn a list. */
function causesOf(error: unknown, left = MOST_CAUSES): string[] {
  if (left === 0 || !isObject(error)) return [];
  const cause = error.cause ?? (error instanceof AggregateError ? (error.errors[0] as unknown) : undefined);
  if (cause === undefined) return [];
  const [first = '', ...frames] = linesOf(cause);
  return [`Caused by: ${first}`, ...frames, ...causesOf(cause, left - 1)];
}

/** An error as Lambda reports it. Anything can be thrown, even a value that cannot be turned into text. */
export function describeError(thrown: unknown): FunctionError {
  try {
    const { name, message, stack } = Object(thrown) as Record<string, unknown>;
    if (typeof message === 'string' && typeof stack === 'string') {
      return { errorType: String(name), errorMessage: message, trace: stack.split('\n'), details: causesOf(thrown) };
    }
    const details = isObject(thrown) ? linesOf(thrown) : [];
    return { errorType: typeof thrown, errorMessage: String(thrown), trace: [], details };
  } catch {
    return { errorType: 'handled', errorMessage: 'The handler failed with a value that has no text.', trace: [] };
  }
}

/** An error of the runtime itself, with the stack of what caused it. */
export function runtimeError(errorType: string, cause: unknown): FunctionError {
  const { errorType: name, errorMessage, ...rest } = describeError(cause);
  return { errorType, errorMessage: `${name}: ${errorMessage}`, ...rest };
}

export const isMissingModule = ({ errorType, errorMessage }: FunctionError): boolean =>
  errorType === 'Error' && /^Cannot find (module|package)/.test(errorMessage);

export function exitError(status: unknown, trace: string[] = []): FunctionError {
  const isSignal = typeof status === 'string' && status.startsWith('SIG');
  const cause = isSignal ? `signal: ${status === 'SIGKILL' ? 'killed' : status}` : `exit status ${String(status)}`;
  const errorMessage =
    status === 0 ? 'Runtime exited without providing a reason' : `Runtime exited with error: ${cause}`;
  return { errorType: 'Runtime.ExitError', errorMessage, trace };
}

export const OUT_OF_MEMORY: FunctionError = { ...exitError('SIGKILL'), errorType: 'Runtime.OutOfMemory' };

/** What Node.js says of a native add-on that was not written for threads. */
export const isAddOnFault = ({ errorMessage }: FunctionError): boolean =>
  /did not self-register|not context[- ]aware|non-context-aware/i.test(errorMessage);

/** The error for a call of `process.exit`, with the place of that call. */
export function exitCallError(status: unknown = 0): FunctionError {
  return exitError(status, describeError(new Error(`process.exit(${String(status)}) was called`)).trace);
}
