import { exceeds, LAMBDA_RESULT_BYTES, LAMBDA_STREAM_BYTES } from '../limits.js';
import type { FunctionError } from '../runners/runner.js';
import type { InvocationLog } from './invocation-log.js';

interface Success {
  /** The result. It is JSON unless the handler streamed it, or its runtime is its own. */
  json: string;
  /** The same as bytes, if it came as bytes. */
  bytes?: Buffer;
  error?: undefined;
}

interface Failure {
  json?: undefined;
  bytes?: undefined;
  error: FunctionError;
  /** The function did not run, as it is at its `reservedConcurrency`. */
  isThrottled?: boolean;
}

export type Outcome = (Success | Failure) & { log?: InvocationLog };

/** Takes a response as the handler writes it. */
export interface StreamSink {
  start(contentType: string): void;
  write(bytes: Uint8Array): void;
  end(): void;
}

export const failure = (errorType: string, errorMessage: string): Failure => ({
  error: { errorType, errorMessage, trace: [] },
});

const tooLarge = (bytes: number): Failure =>
  failure(
    'Function.ResponseSizeTooLarge',
    `Response payload size exceeded maximum allowed payload size (${bytes} bytes).`,
  );

/** Lambda's own errors name the request, and have no stack. The others are the runtime's. */
const LAMBDAS_OWN = /^(Sandbox\.|Runtime\.(ExitError|OutOfMemory|InvalidEntrypoint)$)/;

export const withRequestId = (error: FunctionError, requestId: string): FunctionError =>
  LAMBDAS_OWN.test(error.errorType) && error.payload === undefined
    ? { ...error, errorMessage: `RequestId: ${requestId} Error: ${error.errorMessage}` }
    : error;

/** The body with which Lambda answers for an error. */
export function errorPayload({ errorType, errorMessage, trace, payload }: FunctionError): string {
  const hasTrace = !LAMBDAS_OWN.test(errorType) && !errorType.startsWith('Function.');
  return payload ?? JSON.stringify({ errorType, errorMessage, trace: hasTrace ? trace : undefined });
}

export const resultOutcome = (json: string): Outcome =>
  exceeds(json, LAMBDA_RESULT_BYTES) ? tooLarge(LAMBDA_RESULT_BYTES) : { json };

/** A streamed response. It is passed on if the caller takes streams, and is otherwise gathered into a result. */
export class StreamedResult {
  readonly #sink?: StreamSink;
  readonly #limit: number;
  readonly #chunks: Uint8Array[] = [];
  #size = 0;

  constructor(contentType: string, sink: StreamSink | undefined) {
    this.#sink = sink;
    this.#limit = sink ? LAMBDA_STREAM_BYTES : LAMBDA_RESULT_BYTES;
    sink?.start(contentType);
  }

  write(bytes: Uint8Array): void {
    this.#size += bytes.length;
    if (this.#size > this.#limit) return;
    if (this.#sink) this.#sink.write(bytes);
    else this.#chunks.push(bytes);
  }

  end(): void {
    if (this.#size <= this.#limit) this.#sink?.end();
  }

  outcome(): Outcome {
    if (this.#size > this.#limit) return tooLarge(this.#limit);
    const bytes = Buffer.concat(this.#chunks);
    return { json: bytes.toString(), bytes };
  }
}
