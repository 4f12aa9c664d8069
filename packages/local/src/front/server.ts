// The port that handlers take for AWS.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf, StagekitError } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import { callOf, errorAnswer, headerOf, type Answer, type Call } from './call.js';
import { endToEnd } from './forward.js';

/** A request is held in memory, as the engine holds its data. */
const MAX_REQUEST_BYTES = 512 * MEGABYTE;
const LOOPBACK_ORIGIN = /^https?:\/\/(([\w-]+\.)*localhost|127(\.\d+){3}|\[::1\])(:\d+)?$/;

/** A function's streamed response is passed on as it comes. */
export type FrontAnswer = Omit<Answer, 'body'> & { body: Buffer | Readable };
export type FrontHandler = (call: Call) => Promise<FrontAnswer>;

export interface Front {
  url: string;
  close(): void;
}

async function bodyOf(request: Readable): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_REQUEST_BYTES) chunks.push(chunk);
  }
  return size > MAX_REQUEST_BYTES ? undefined : Buffer.concat(chunks);
}

async function answerOf(
  handler: FrontHandler,
  request: http.IncomingMessage,
  signal: AbortSignal,
): Promise<FrontAnswer> {
  const body = await bodyOf(request);
  if (!body) return errorAnswer(413, 'EntityTooLarge', 'A local request may hold 512 MB. Upload it in parts.');
  const headers = { ...request.headers, host: request.headers.host ?? request.headers[':authority'] };
  const call = callOf({ method: request.method ?? 'GET', path: request.url ?? '/', headers, body, signal });
  // No signature is checked, so any page that the user has open could otherwise read the data and run functions.
  const origin = headerOf(call, 'origin');
  if (origin !== undefined && !LOOPBACK_ORIGIN.test(origin)) {
    return errorAnswer(403, 'AccessDeniedException', 'Only a page on localhost may call the local resources.');
  }
  return handler(call);
}

async function serve(
  handler: FrontHandler,
  request: http.IncomingMessage,
  response: http.ServerResponse,
): Promise<void> {
  const gone = new AbortController();
  response.once('close', () => response.writableEnded || gone.abort());
  const { status, headers, body } = await answerOf(handler, request, gone.signal).catch((error: unknown) =>
    errorAnswer(502, 'ServiceUnavailable', `The local resources cannot answer: ${messageOf(error)}`),
  );
  if (body instanceof Readable) {
    await pipeline(body, response.writeHead(status, endToEnd(headers)));
    return;
  }
  const length = request.method === 'HEAD' ? {} : { 'content-length': String(body.length) };
  response.writeHead(status, endToEnd({ ...headers, ...length })).end(body);
}

/** Listens on loopback for HTTP/1.1, and for the HTTP/2 that the SDK's Kinesis client speaks. */
export async function openFront(port: number, handler: FrontHandler): Promise<Front> {
  const onRequest = (request: unknown, response: unknown): void => {
    // All that can fail here is writing to a caller that has gone.
    serve(handler, request as http.IncomingMessage, response as http.ServerResponse).catch(() => undefined);
  };
  // A connection that we closed for being idle could fail the write that a handler is just sending.
  const version1 = http.createServer({ keepAliveTimeout: 0 }, onRequest);
  const version2 = http2.createServer(onRequest);
  const sockets = new Set<net.Socket>();
  const server = net.createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => undefined).once('close', () => sockets.delete(socket));
    socket.once('data', (start: Buffer) => {
      if (start.toString('latin1', 0, 3) === 'PRI') {
        socket.pause().unshift(start);
        version2.emit('connection', socket);
      } else {
        // At once: this server reads past the stream's buffer, and would get later bytes first.
        version1.emit('connection', socket);
        socket.emit('data', start);
      }
    });
  });
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (cause) {
    const reason = codeOf(cause) === 'EADDRINUSE' ? 'it is in use' : messageOf(cause);
    const message = `The local AWS endpoint cannot have port ${port}: ${reason}. Change custom.stagekit.local.port.`;
    throw new StagekitError('LOCAL_PORT', message, { cause });
  }
  // The offline server's ports keep the command alive. If it fails before it has any, this one must not.
  server.unref();
  return {
    // With `localhost`, SDK v3 would look for a bucket at `<bucket>.localhost`.
    url: `http://127.0.0.1:${(server.address() as net.AddressInfo).port}`,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
