// A request to AWS and its answer, as the layers between a handler and the engine pass them on.
import { isRecord } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';

export type Headers = Record<string, string | string[] | undefined>;
export type Params = Record<string, unknown>;

export interface Call {
  /** The name under which it is signed, as in `sqs`. */
  service: string;
  /** Empty for a REST service such as S3. */
  action: string;
  method: string;
  /** With its query. */
  path: string;
  headers: Headers;
  body: Buffer;
  /** Fires when the caller has gone. Only a wait may heed it: a write that has begun is finished. */
  signal?: AbortSignal;
}

export interface Answer {
  status: number;
  headers: Headers;
  body: Buffer;
}

export type Handler = (call: Call) => Promise<Answer>;
export type Layer = (next: Handler) => Handler;

/** The first layer sees a call first. */
export const layered = (layers: Layer[], last: Handler): Handler =>
  layers.reduceRight((next, layer) => layer(next), last);

export const headerOf = ({ headers }: { headers: Headers }, name: string): string | undefined =>
  [headers[name] ?? []].flat()[0];

export const isOk = ({ status }: Answer): boolean => status < 300;
export const isJson = (call: Pick<Call, 'headers'>): boolean => call.headers['x-amz-target'] !== undefined;

export function jsonOrUndefined(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const formOf = (body: Buffer): URLSearchParams => new URLSearchParams(body.toString());

/** `A.entry.1.Name=x` becomes `{ A: { entry: { 1: { Name: 'x' } } } }`. */
function nested(form: URLSearchParams): Params {
  const root = Object.create(null) as Params;
  for (const [name, value] of form) {
    const keys = name.split('.');
    const last = keys.pop() ?? '';
    let parent = root;
    for (const key of keys) {
      if (!isRecord(parent[key])) parent[key] = Object.create(null);
      parent = parent[key] as Params;
    }
    parent[last] = value;
  }
  return root;
}

/** The parameters of a call in the JSON or the query protocol. The engine refuses what cannot be read. */
export const paramsOf = memo((call: Call): Params => {
  const params = isJson(call) ? jsonOrUndefined(call.body.toString()) : nested(formOf(call.body));
  return isRecord(params) ? params : {};
});

export function textParam(call: Call, name: string): string {
  const value = paramsOf(call)[name];
  return typeof value === 'string' ? value : '';
}

/** A copy of the call with some of its top-level parameters changed. */
export function withParams(call: Call, changes: Params): Call {
  if (isJson(call)) return { ...call, body: Buffer.from(JSON.stringify({ ...paramsOf(call), ...changes })) };
  const form = formOf(call.body);
  for (const [name, value] of Object.entries(changes)) form.set(name, String(value));
  return { ...call, body: Buffer.from(form.toString()) };
}

export const resultOf = (answer: Answer): unknown => jsonOrUndefined(answer.body.toString());

/** A copy of the answer with another body. DynamoDB's clients would check the old body's checksum. */
export const withBody = (answer: Answer, body: string): Answer => ({
  status: answer.status,
  headers: { ...answer.headers, 'x-amz-crc32': undefined },
  body: Buffer.from(body),
});

export const jsonAnswer = (status: number, result: unknown): Answer => ({
  status,
  headers: { 'content-type': 'application/x-amz-json-1.1' },
  body: Buffer.from(JSON.stringify(result)),
});

export const errorAnswer = (status: number, type: string, message: string): Answer =>
  jsonAnswer(status, { __type: type, message });

function serviceOf({ path, headers }: Pick<Call, 'path' | 'headers'>): string {
  if (/^\/20\d\d-\d\d-\d\d\/functions\//.test(path)) return 'lambda';
  const scope = /\/([\w-]+)\/aws4_request/.exec(headerOf({ headers }, 'authorization') ?? '');
  // Only S3 is used with a signed URL, a form, or no signature at all.
  return scope?.[1] ?? 's3';
}

export function callOf(request: Omit<Call, 'service' | 'action'>): Call {
  const service = serviceOf(request);
  const isForm = service !== 's3' && headerOf(request, 'content-type')?.includes('x-www-form-urlencoded');
  const named = isForm ? formOf(request.body).get('Action') : headerOf(request, 'x-amz-target')?.split('.').pop();
  return { ...request, service, action: named ?? '' };
}
