import type { Readable } from 'node:stream';
import { isRecord } from '@stagekit/core/internal';
import type { Pair } from './request.js';

export interface Reply {
  status: number;
  headers: Pair[];
  body: string | Buffer;
  /** A body that is sent as it comes, in place of `body`. */
  stream?: Readable;
  /** A REST API has made it without calling anything. */
  isMocked?: boolean;
}

export const jsonReply = (status: number, body: unknown, headers: Pair[] = []): Reply => ({
  status,
  headers: [['Content-Type', 'application/json'], ...headers],
  body: JSON.stringify(body),
});

/** The gateway's own answer to a request. `message` is the reason, which is for the log alone. */
export class Refusal extends Error {
  /** A REST API's name for it, where the status does not tell. A GatewayResponse is chosen by it. */
  responseType?: string;
  /** What was wrong with the request's body. */
  details?: string;

  constructor(
    readonly reply: Reply,
    reason = '',
  ) {
    super(reason);
  }

  as(responseType: string, details?: string): this {
    this.responseType = responseType;
    this.details = details;
    return this;
  }
}

export const refusal = (status: number, message: string | null, reason?: string): Refusal =>
  new Refusal(jsonReply(status, { message }), reason);

/** A handler's result that the gateway cannot turn into a response. */
export class MalformedResult extends Error {}

/** One whose body is not the base64 that it claims to be, which a REST API answers in its own way. */
export class MalformedBase64 extends MalformedResult {}

export function parseJson(text: string | undefined): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A streaming handler, or a runtime of the function's own, can answer with any text. */
export function parseResult(json: string): unknown {
  const result = parseJson(json);
  if (result === undefined) throw new MalformedResult('it is not JSON');
  return result;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const isAbsent = (value: unknown): value is null | undefined => value === null || value === undefined;

/** A header that is safe to send. Text beyond ASCII goes out as UTF-8. */
export function headerPair(name: string, value: unknown): Pair {
  const isScalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';
  if (!isScalar) throw new MalformedResult(`the header "${name}" is not text`);
  const text = String(value);
  if (!HEADER_NAME.test(name) || /[^\t -~\x80-\uffff]/.test(text)) {
    throw new MalformedResult(`the header ${JSON.stringify(name)} holds a character that HTTP forbids`);
  }
  return [name, /[^\t -~]/.test(text) ? Buffer.from(text).toString('latin1') : text];
}

function entriesOf(result: Record<string, unknown>, key: string): [string, unknown][] {
  const map = result[key];
  if (isAbsent(map)) return [];
  if (!isRecord(map)) throw new MalformedResult(`${key} is not an object`);
  return Object.entries(map).filter(([, value]) => !isAbsent(value));
}

function listedHeader(name: string, values: unknown): Pair[] {
  if (!Array.isArray(values)) throw new MalformedResult(`the values of "${name}" are not a list`);
  return values.map((value) => headerPair(name, value));
}

export interface ResultFormat {
  /** The keys that carry headers. */
  headerKeys: readonly ('headers' | 'multiValueHeaders' | 'cookies')[];
  defaultType: string;
  decodesBase64: boolean;
  /** If given, any other key makes the result malformed. */
  onlyKeys?: readonly string[];
  defaultStatus?: number;
}

function headersOf(result: Record<string, unknown>, { headerKeys, defaultType }: ResultFormat): Pair[] {
  const lists = headerKeys.includes('multiValueHeaders') ? entriesOf(result, 'multiValueHeaders') : [];
  if (headerKeys.includes('cookies') && !isAbsent(result.cookies)) lists.push(['Set-Cookie', result.cookies]);
  const headers = lists.flatMap(([name, values]) => listedHeader(name, values));
  for (const [name, value] of headerKeys.includes('headers') ? entriesOf(result, 'headers') : []) {
    const pair = headerPair(name, value);
    const isListed = headers.some(([other, text]) => text === pair[1] && other.toLowerCase() === name.toLowerCase());
    if (!isListed) headers.push(pair);
  }
  if (!headers.some(([name]) => name.toLowerCase() === 'content-type')) headers.push(['Content-Type', defaultType]);
  return headers;
}

/** The response that a proxy integration's result stands for. */
export function proxyReply(result: unknown, format: ResultFormat): Reply {
  if (!isRecord(result)) throw new MalformedResult('it is not an object with a statusCode');
  const stray = Object.keys(result).find((key) => format.onlyKeys?.includes(key) === false);
  if (stray !== undefined) throw new MalformedResult(`API Gateway does not know its key "${stray}"`);
  const status = Number(result.statusCode ?? format.defaultStatus);
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new MalformedResult('statusCode is not a number from 200 to 599');
  }
  const body = result.body ?? '';
  if (typeof body !== 'string') throw new MalformedResult('body is not a string; use JSON.stringify');
  const isEncoded = format.decodesBase64 && (result.isBase64Encoded === true || result.isBase64Encoded === 'true');
  if (isEncoded && /[^\w+/=\s-]/.test(body))
    throw new MalformedBase64('isBase64Encoded is true, but body is not base64');
  return { status, headers: headersOf(result, format), body: isEncoded ? Buffer.from(body, 'base64') : body };
}
