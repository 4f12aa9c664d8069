// AWS's quotas, as far as a client or a handler can feel them.
const KILOBYTE = 1024;
export const MEGABYTE = 1024 * KILOBYTE;

export const LAMBDA_PAYLOAD_BYTES = 6 * MEGABYTE;
/** Lambda allows a result a hundred bytes more. */
export const LAMBDA_RESULT_BYTES = LAMBDA_PAYLOAD_BYTES + 100;
export const LAMBDA_STREAM_BYTES = 200 * MEGABYTE;
export const LOG_TAIL_BYTES = 4 * KILOBYTE;
export const LAMBDA_ASYNC_PAYLOAD_BYTES = MEGABYTE;
export const LAMBDA_CODE_BYTES = 250 * MEGABYTE;
export const GATEWAY_PAYLOAD_BYTES = 10 * MEGABYTE;
export const ALB_PAYLOAD_BYTES = MEGABYTE;
export const WEBSOCKET_MESSAGE_BYTES = 128 * KILOBYTE;

/** Our measure of memory is not Lambda's, so a function fails only at this many times its `memorySize`. */
export const FATAL_MEMORY_FACTOR = 4;

export const REST_TIMEOUT_MS = 29_000;
export const HTTP_API_TIMEOUT_MS = 30_000;

/** Whether text takes more than `bytes` as UTF-8. Short text is not measured. */
export const exceeds = (text: string, bytes: number): boolean =>
  text.length * 3 > bytes && Buffer.byteLength(text) > bytes;
