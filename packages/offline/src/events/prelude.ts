// A streamed HTTP response starts with its status and headers as JSON, and eight zero bytes after them.
export const PRELUDE_TYPE = 'application/vnd.awslambda.http-integration-response';
export const PRELUDE_END = new Uint8Array(8);
/** Lambda looks no further for the end of the prelude. */
export const MAX_PRELUDE_BYTES = 16 * 1024;

/** Undefined until the end of the prelude has come. */
export function splitPrelude(bytes: Buffer): { prelude: string; body: Buffer } | undefined {
  const at = bytes.indexOf(PRELUDE_END);
  return at < 0 ? undefined : { prelude: bytes.toString('utf8', 0, at), body: bytes.subarray(at + PRELUDE_END.length) };
}
