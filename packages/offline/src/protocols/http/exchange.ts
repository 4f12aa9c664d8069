// Between Node's streams and the plain requests and replies that the protocols work on.
import { randomUUID } from 'node:crypto';
import type { IncomingMessage, RequestListener, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { DELIVERY_HEADER } from '@stagekit/core/internal';
import { Refusal, refusal, type Reply } from '../../events/reply.js';
import { splitOnce, type HttpRequest, type Pair } from '../../events/request.js';
import { describeError } from '../../runners/node/errors.js';
import type { ServerSetup } from '../setup.js';

export interface Endpoint {
  maxBytes: number;
  tooLarge: (request: HttpRequest) => Refusal | Promise<Refusal>;
  /** May throw a Refusal. */
  answer: (request: HttpRequest) => Reply | Promise<Reply>;
}

const NO_BODY = Buffer.alloc(0);
/** The server frames each body itself. */
const FRAMING = /^(content-length|transfer-encoding|connection|keep-alive|trailer)$/i;

export function pairsOf(rawHeaders: string[]): Pair[] {
  const pairs: Pair[] = [];
  for (let at = 0; at < rawHeaders.length; at += 2) pairs.push([rawHeaders[at] ?? '', rawHeaders[at + 1] ?? '']);
  return pairs;
}

/** A request without its body, and with the headers that AWS's front ends add. */
export function requestOf({ url = '/', method = 'GET', rawHeaders, headers, socket }: IncomingMessage): HttpRequest {
  const [path, query] = splitOnce(url, '?');
  const sourceIp = (socket.remoteAddress ?? '').replace(/^::ffff:/, '');
  const pairs = pairsOf(rawHeaders);
  if (!headers['x-forwarded-for']) pairs.push(['X-Forwarded-For', sourceIp]);
  if (!headers['x-forwarded-port']) pairs.push(['X-Forwarded-Port', String(socket.localPort)]);
  if (!headers['x-forwarded-proto']) pairs.push(['X-Forwarded-Proto', 'encrypted' in socket ? 'https' : 'http']);
  return {
    id: randomUUID(),
    time: Date.now(),
    method,
    path,
    stagedPath: undefined,
    query,
    headers: pairs,
    body: NO_BODY,
    sourceIp,
  };
}

/** Past the limit it reads on without keeping anything, since many clients look for an answer only once all is sent. */
export async function readBody(stream: AsyncIterable<Buffer>, maxBytes: number): Promise<Buffer | undefined> {
  let chunks: Buffer[] | undefined = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) chunks = undefined;
    chunks?.push(chunk);
  }
  return chunks && Buffer.concat(chunks);
}

/** The reply for anything that was thrown, with its reason logged. */
export function replyToFailure(error: unknown, request: HttpRequest, reporter: ServerSetup['reporter']): Reply {
  const { method, stagedPath: path = request.path } = request;
  if (!(error instanceof Refusal)) {
    reporter.error(`${method} ${path} could not be served:\n${describeError(error).trace.join('\n')}`);
    return refusal(500, 'Internal server error').reply;
  }
  if (error.message) reporter.warning(`${method} ${path}: ${error.message}`);
  return error.reply;
}

function send(response: ServerResponse, { status, headers, body, stream }: Reply): Promise<void> | undefined {
  const flat: string[] = [];
  for (const [name, value] of headers) if (!FRAMING.test(name)) flat.push(name, value);
  if (stream) {
    response.writeHead(status, flat).flushHeaders();
    // A client that leaves does not stop the function, as on AWS.
    return pipeline(stream, response).catch(() => undefined);
  }
  if (status !== 204 && status !== 304) flat.push('Content-Length', String(Buffer.byteLength(body)));
  // With a text body Node would write the head as UTF-8 too, and so encode header values twice.
  response.writeHead(status, flat).end(typeof body === 'string' ? Buffer.from(body) : body);
  return undefined;
}

export function listenerOf(
  { maxBytes, tooLarge, answer }: Endpoint,
  reporter: ServerSetup['reporter'],
): RequestListener {
  const serve = async (incoming: IncomingMessage, response: ServerResponse): Promise<void> => {
    const request = requestOf(incoming);
    try {
      if (incoming.headers['content-length'] ?? incoming.headers['transfer-encoding']) {
        const body = await readBody(incoming, maxBytes);
        if (!body) throw await tooLarge(request);
        request.body = body;
      }
      await send(response, await answer(request));
    } catch (error) {
      if (incoming.errored) return;
      await send(response, replyToFailure(error, request, reporter));
    }
    // `--local` logs its own deliveries.
    if (incoming.headers[DELIVERY_HEADER.toLowerCase()] !== undefined) return;
    // The query is left out: it may hold a token.
    reporter.line(`${request.method} ${request.path} ${response.statusCode} (${Date.now() - request.time} ms)`);
  };
  return (incoming, response) => void serve(incoming, response).catch(() => response.destroy());
}
