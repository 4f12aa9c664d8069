import http from 'node:http';
import https from 'node:https';
import { buffer } from 'node:stream/consumers';
import type { Answer, Call, Headers } from './call.js';

/** These describe one connection, and each side of the front has its own. */
const OF_THE_CONNECTION = /^(:.*|connection|keep-alive|transfer-encoding|expect|upgrade|te)$/;

export const endToEnd = (headers: Headers): Record<string, string | string[]> =>
  Object.fromEntries(
    Object.entries(headers).filter(
      (entry): entry is [string, string | string[]] => entry[1] !== undefined && !OF_THE_CONNECTION.test(entry[0]),
    ),
  );

// Agents of our own, since the host may have given the global ones a proxy. An idle connection is dropped before the
// server would drop it, which could otherwise fail a request that is just being sent.
const settings = { keepAlive: true, timeout: 2000 };
const agents = { http: new http.Agent(settings), https: new https.Agent(settings) };

export type Request = Pick<Call, 'method' | 'path' | 'headers' | 'body' | 'signal'>;

/** Sends a request, and resolves when its answer begins. */
export function open(origin: string, { method, path, headers, body, signal }: Request): Promise<http.IncomingMessage> {
  const [client, agent] = origin.startsWith('https:') ? [https, agents.https] : [http, agents.http];
  const sent = { ...endToEnd(headers), 'content-length': body.length };
  return new Promise((resolve, reject) => {
    client.request(origin, { method, path, headers: sent, agent, signal }, resolve).on('error', reject).end(body);
  });
}

export async function forward(origin: string, request: Request): Promise<Answer> {
  const response = await open(origin, request);
  return { status: response.statusCode ?? 502, headers: response.headers, body: await buffer(response) };
}
