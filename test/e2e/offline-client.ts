// Starts `sls offline` on free ports, and talks to it as a client does.
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { request as plainRequest, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import type { OutgoingHttpHeaders } from 'node:http';
import { request as secureRequest } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import { LambdaClient } from '@aws-sdk/client-lambda';
import WebSocket, { type ClientOptions } from 'ws';
import type { Running, RunOptions, Service } from '../bed';

export const plugins = ['serverless-stagekit/offline'];
export const ANY_PORTS = ['httpPort', 'websocketPort', 'lambdaPort', 'albPort', 'urlPort'].map((name) => `--${name}=0`);

export interface Sending {
  method?: string;
  headers?: OutgoingHttpHeaders;
  body?: string | Buffer;
  json?: unknown;
  ca?: string;
}

export interface Answer {
  status?: number;
  headers: IncomingHttpHeaders;
  bytes: Buffer;
  text: string;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- each test knows the shape that it asks for
  json: any;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** Unlike fetch, it adds no header but Host, and can repeat one. With a body it is a POST. */
export async function call(url: string, { json, ...sending }: Sending = {}): Promise<Answer> {
  const body = json === undefined ? sending.body : JSON.stringify(json);
  const headers = { ...(json !== undefined && { 'Content-Type': 'application/json' }), ...sending.headers };
  const settings = { method: body === undefined ? 'GET' : 'POST', ...sending, headers, agent: false };
  const request = (url.startsWith('https') ? secureRequest : plainRequest)(url, settings).end(body);
  const [response] = (await once(request, 'response')) as IncomingMessage[];
  const bytes = Buffer.concat(await response.toArray());
  const text = bytes.toString();
  return { status: response.statusCode, headers: response.headers, bytes, text, json: parsed(text) };
}

export class Offline {
  constructor(readonly run: Running) {}

  /** The origin in the row of the printed table that matches. */
  origin(row: RegExp): string {
    const line = this.run.output.split('\n').find((one) => row.test(one) && one.includes('://')) ?? '';
    const origin = /\w+:\/\/[^/\s]+/.exec(line)?.[0];
    if (!origin) throw new Error(`No address matches ${row}:\n${this.run.output}`);
    return origin;
  }

  get url(): string {
    return this.origin(/^ *(GET|POST|ANY) /);
  }

  get lambdaUrl(): string {
    return this.origin(/^ *Invoke /);
  }

  /** The result, or the error, of the function with that key. */
  async invoke(key: string, event: unknown = {}) {
    const address = `${this.lambdaUrl}/2015-03-31/functions/shop-dev-${key}/invocations`;
    return (await call(address, { json: event })).json;
  }
}

export async function ready(run: Running): Promise<Offline> {
  await run.untilOutput(/Server ready/);
  return new Offline(run);
}

export const startOffline = (service: Service, flags: string[] = [], options?: RunOptions): Promise<Offline> =>
  ready(service.startSls(['offline', 'start', ...ANY_PORTS, ...flags], options));

/** For what no output announces. A condition that never holds ends the test by jest's time limit. */
export async function until(holds: () => unknown): Promise<void> {
  while (!(await holds())) await sleep(20, undefined, { ref: false });
}

/** A refused handshake rejects with its status in the message. */
export async function openSocket(url: string, options?: ClientOptions) {
  const socket = new WebSocket(url, options);
  const inbox: string[] = [];
  socket.on('message', (data) => inbox.push(String(data)));
  await once(socket, 'open');
  const closed = new Promise<number>((resolve) => socket.on('close', resolve));
  const next = async () => {
    while (inbox.length === 0) await once(socket, 'message');
    return inbox.shift() as string;
  };
  const ask = (text: string) => {
    socket.send(text);
    return next();
  };
  return { socket, closed, next, ask };
}

/** A function with events of one kind. */
export const on = (kind: string, handler: string, ...events: unknown[]) => ({
  handler,
  events: events.map((event) => ({ [kind]: event })),
});

/** `echo` answers with its event, and `mirror` with the result that the request carries. */
export const APP = `
exports.echo = async (event, context) => ({ statusCode: 200, body: JSON.stringify({ ...event, by: context.functionName }) });
exports.mirror = async (event) => JSON.parse(event.body);
exports.same = async (event) => event;
exports.fail = async (event) => { throw new RangeError(event.body?.why ?? 'row [404] is locked'); };
exports.large = async (event) => ({ statusCode: 200, body: 'x'.repeat(Number(event.queryStringParameters.bytes)) });
exports.never = () => new Promise(() => setInterval(() => {}, 1000));`;

export const POLICY = `const policy = (Effect, Resource, context) => ({
  principalId: 'ada', context, policyDocument: { Statement: [{ Action: 'execute-api:Invoke', Effect, Resource }] } });`;

export const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

/** An SDK client for the server's Invoke port. */
export const lambdaClient = ({ lambdaUrl: endpoint }: Offline) =>
  new LambdaClient({
    endpoint,
    region: 'us-east-1',
    maxAttempts: 1,
    credentials: { accessKeyId: 'a', secretAccessKey: 'b' },
  });

/** A zombie, which nobody has collected yet, counts as ended. */
export function isRunning(pid: number): boolean {
  const state = spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim();
  return state !== '' && !state.startsWith('Z');
}
