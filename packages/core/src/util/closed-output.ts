import { codeOf } from './errors.js';

const READER_HAS_GONE = new Set(['EPIPE', 'ECONNRESET', 'EIO', 'ERR_STREAM_DESTROYED']);

function ignoreIfClosed(error: Error): void {
  // A full disk, say, loses output that somebody wants.
  if (!READER_HAS_GONE.has(codeOf(error) ?? '')) throw error;
}

/** Without this, `sls deploy | head` would end halfway through, at the first line that nobody reads. */
export function surviveClosedOutput(): void {
  for (const stream of [process.stdout, process.stderr]) {
    if (!stream.listeners('error').includes(ignoreIfClosed)) stream.on('error', ignoreIfClosed);
  }
}
