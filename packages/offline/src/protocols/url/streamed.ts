import { PassThrough } from 'node:stream';
import { MAX_PRELUDE_BYTES, PRELUDE_TYPE, splitPrelude } from '../../events/prelude.js';
import { headerPair, MalformedResult, type Reply } from '../../events/reply.js';
import { preludeReply } from '../../events/url.js';
import type { Outcome, StreamSink } from '../../functions/outcome.js';

/** Turns what a handler writes into a reply, which is ready as soon as its status and headers are known. */
export class StreamedReply implements StreamSink {
  /** Rejects with a MalformedResult. It is undefined if the function fails before it has sent anything. */
  readonly reply: Promise<Reply | undefined>;
  readonly #body = new PassThrough();
  #settle!: { resolve: (reply: Reply | undefined) => void; reject: (error: unknown) => void };
  /** What has come of the prelude, while its end is awaited. */
  #prelude?: Buffer;
  #hasStarted = false;

  constructor() {
    this.reply = new Promise((resolve, reject) => (this.#settle = { resolve, reject }));
  }

  start(contentType: string): void {
    this.#hasStarted = true;
    if (contentType === PRELUDE_TYPE) this.#prelude = Buffer.alloc(0);
    else this.#open(() => ({ status: 200, headers: [headerPair('Content-Type', contentType)], body: '' }));
  }

  write(bytes: Uint8Array): void {
    if (!this.#prelude) {
      if (this.#body.writable) this.#body.write(bytes);
      return;
    }
    this.#prelude = Buffer.concat([this.#prelude, bytes]);
    const parts = splitPrelude(this.#prelude);
    if (!parts && this.#prelude.length <= MAX_PRELUDE_BYTES) return;
    this.#prelude = undefined;
    this.#open(() => {
      if (!parts) throw new MalformedResult('its status and headers do not end within 16 KB');
      return preludeReply(parts.prelude);
    });
    if (parts) this.write(parts.body);
  }

  end(): void {
    // The runtime sends the prelude with the first `write`, and there was none.
    const rest = this.#prelude;
    this.#prelude = undefined;
    if (rest) this.#open(() => ({ status: 200, headers: [['Content-Type', 'application/octet-stream']], body: '' }));
    if (this.#body.writable) this.#body.end(rest);
  }

  /** A handler that does not stream has its whole result sent as the body, statusCode and all. */
  finish({ json, error }: Outcome): void {
    if (!error && !this.#hasStarted) {
      this.start('application/octet-stream');
      this.write(Buffer.from(json));
    }
    if (error) this.#settle.resolve(undefined);
    // Once the status is out, a failure can only cut the body short.
    this.#prelude = undefined;
    this.end();
  }

  #open(head: () => Reply): void {
    try {
      this.#settle.resolve({ ...head(), stream: this.#body });
    } catch (error) {
      this.#body.destroy();
      this.#settle.reject(error);
    }
  }
}
