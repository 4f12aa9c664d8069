import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { valueAt } from '@stagekit/core/internal';
import { parseJson } from '../../events/reply.js';
import type { FunctionError, Invocation, Report } from '../runner.js';

const ROUTE = /^\/2018-06-01\/runtime\/(?:invocation\/next|init\/error|invocation\/([^/]+)\/(response|error))$/;
const ERROR_TYPE = 'lambda-runtime-function-error-type';
const ERROR_BODY = 'lambda-runtime-function-error-body';
/** More than this of an error's text is not kept. */
const MAX_ERROR_LENGTH = 1024 * 1024;

function answer(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
}

/** Most runtimes give a stack frame as text. Go gives its parts. */
function frameAsText(frame: unknown): string {
  if (typeof frame === 'string') return frame;
  const [label, path, line] = ['label', 'path', 'line'].map((key) => valueAt(frame, key));
  const isOfGo = typeof label === 'string' && typeof path === 'string' && typeof line === 'number';
  return isOfGo ? `at ${label} (${path}:${line})` : JSON.stringify(frame);
}

/** Lambda passes a runtime's error on as it came. */
function errorOf(payload: string, declaredType: unknown): FunctionError {
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
  const body = parseJson(payload);
  const trace = valueAt(body, 'trace') ?? valueAt(body, 'stackTrace');
  return {
    errorType: text(valueAt(body, 'errorType')) ?? text(declaredType) ?? 'Runtime.Unknown',
    errorMessage: text(valueAt(body, 'errorMessage')) ?? payload,
    trace: Array.isArray(trace) ? trace.map(frameAsText) : [],
    payload: body === undefined ? undefined : payload,
  };
}

async function readError(request: IncomingMessage): Promise<FunctionError> {
  let payload = '';
  for await (const part of request.setEncoding('utf8')) if (payload.length < MAX_ERROR_LENGTH) payload += String(part);
  return errorOf(payload, request.headers[ERROR_TYPE]);
}

/** A header holds ASCII alone, which JSON can escape its way into. */
const asciiJson = (value: unknown): string =>
  JSON.stringify(value).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** Lambda's Runtime API, for one process. */
export class RuntimeApi {
  readonly #report: (report: Report) => void;
  readonly #server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    // A process that dies in the middle of a request is reported when it exits.
    this.#serve(request, response).catch(() => response.destroy());
  });
  /** The process's open request for the next invocation. */
  #asking?: ServerResponse;
  #undelivered?: Invocation;
  #runningId?: string;
  #isReady = false;

  constructor(report: (report: Report) => void) {
    this.#report = report;
  }

  /** Whether the process holds no invocation. */
  get isIdle(): boolean {
    return this.#isReady && this.#runningId === undefined;
  }

  /** Gives the value of AWS_LAMBDA_RUNTIME_API. */
  async listen(): Promise<string> {
    await once(this.#server.listen(0, '127.0.0.1').unref(), 'listening');
    return `127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  send(invocation: Invocation): void {
    this.#undelivered = invocation;
    this.#deliver();
  }

  close(): void {
    this.#server.close().closeAllConnections();
  }

  #deliver(): void {
    const [response, invocation] = [this.#asking, this.#undelivered];
    if (!response || response.destroyed || !invocation) return;
    this.#asking = this.#undelivered = undefined;
    this.#runningId = invocation.requestId;
    const { requestId, deadline, arn, traceId, clientContext, event } = invocation;
    const body = Buffer.from(event);
    response.writeHead(200, {
      'Content-Type': 'application/json',
      'Content-Length': body.length,
      'Lambda-Runtime-Aws-Request-Id': requestId,
      'Lambda-Runtime-Deadline-Ms': deadline,
      'Lambda-Runtime-Invoked-Function-Arn': arn,
      'Lambda-Runtime-Trace-Id': traceId,
      ...(clientContext !== undefined && { 'Lambda-Runtime-Client-Context': asciiJson(clientContext) }),
    });
    response.end(body);
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const [route, requestId, kind] = ROUTE.exec(request.url ?? '') ?? [];
    // No runtime is a browser, and only a browser sends the last two.
    if (route === undefined || request.headers.origin || request.headers['sec-fetch-site']) {
      answer(response, 404, { errorType: 'NotFound', errorMessage: 'This is no route of the Runtime API.' });
    } else if (route.endsWith('/next')) {
      this.#asking = response;
      const wasReady = this.#isReady;
      this.#isReady = true;
      if (wasReady) this.#deliver();
      else this.#report({ type: 'ready' });
    } else if (requestId === undefined) {
      const error = await readError(request);
      answer(response, 202, { status: 'OK' });
      this.#report({ type: 'crash', error });
    } else if (requestId !== this.#runningId) {
      answer(response, 400, { errorType: 'InvalidRequestID', errorMessage: 'Invalid request ID' });
    } else {
      const outcome = kind === 'error' ? { error: await readError(request) } : await this.#readResponse(request);
      this.#runningId = undefined;
      answer(response, 202, { status: 'OK' });
      // What the handler printed comes through a pipe, and is read first.
      setImmediate(
        this.#report,
        outcome.error ? { type: 'error', error: outcome.error } : { type: 'result', json: '' },
      );
    }
  }

  /** Every response is passed on as it comes, so that no size can fill the server's memory. */
  async #readResponse(request: IncomingMessage): Promise<{ error?: FunctionError }> {
    this.#report({ type: 'stream', contentType: request.headers['content-type'] ?? 'application/octet-stream' });
    for await (const bytes of request) this.#report({ type: 'chunk', bytes: bytes as Buffer });
    const { [ERROR_TYPE]: type, [ERROR_BODY]: body = '' } = request.trailers;
    if (type) return { error: errorOf(Buffer.from(body, 'base64').toString(), type) };
    this.#report({ type: 'end' });
    return {};
  }
}
