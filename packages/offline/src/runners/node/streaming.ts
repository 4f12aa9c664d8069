// Response streaming, as Lambda's Node.js runtime offers it through the global `awslambda`.
import { Writable } from 'node:stream';
import { PRELUDE_END, PRELUDE_TYPE } from '../../events/prelude.js';
import type { Report } from '../runner.js';

const STREAMING = Symbol.for('aws.lambda.runtime.handler.streaming');

export const isStreaming = (handler: object): boolean => Reflect.get(handler, STREAMING) === 'response';

export class ResponseStream extends Writable {
  /** Libraries that bring their own `HttpResponseStream` set this, by the runtime's name for it. */
  _onBeforeFirstWrite?: (write: (chunk: string | Uint8Array) => void) => void;
  readonly #send: (report: Report) => void;
  #contentType = 'application/octet-stream';
  #hasStarted = false;

  constructor(send: (report: Report) => void) {
    super();
    this.#send = send;
  }

  setContentType(contentType: string): void {
    if (this.#hasStarted) throw new Error('Cannot set content-type, too late.');
    this.#contentType = contentType;
  }

  override write(chunk: unknown, ...rest: unknown[]): boolean {
    const isBytes = typeof chunk === 'string' || chunk instanceof Uint8Array;
    if (!this.#hasStarted) {
      this.#start();
      // As on Lambda, only `write` sends the prelude. A bare `end` loses the status and the headers.
      this._onBeforeFirstWrite?.((part) => super.write(part));
    }
    return super.write(isBytes ? chunk : JSON.stringify(chunk), ...(rest as []));
  }

  override _write(chunk: Buffer, _encoding: string, written: () => void): void {
    this.#start();
    // A Buffer is a view of a shared slab, all of which would be copied.
    if (chunk.length > 0) this.#send({ type: 'chunk', bytes: new Uint8Array(chunk) });
    written();
  }

  override _final(ended: () => void): void {
    this.#start();
    this.#send({ type: 'end' });
    ended();
  }

  #start(): void {
    if (!this.#hasStarted) this.#send({ type: 'stream', contentType: this.#contentType });
    this.#hasStarted = true;
  }
}

const HttpResponseStream = {
  from(stream: ResponseStream, prelude: unknown): ResponseStream {
    stream.setContentType(PRELUDE_TYPE);
    const text = JSON.stringify(prelude);
    stream._onBeforeFirstWrite = (write) => {
      write(text);
      write(PRELUDE_END);
    };
    return stream;
  },
};

const streamifyResponse = (handler: object): object => Object.assign(handler, { [STREAMING]: 'response' });

export function installAwsLambdaGlobal(): void {
  const holder = globalThis as { awslambda?: object };
  // The AWS SDK keeps something of its own there.
  holder.awslambda = Object.assign(holder.awslambda ?? {}, { streamifyResponse, HttpResponseStream });
}
