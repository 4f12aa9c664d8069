// Lambda's Invoke and InvokeAsync, as the SDKs and the AWS CLI call them.
import { unescape } from 'node:querystring';
import { didYouMean, isRecord } from '@stagekit/core/internal';
import { arnOf } from '../events/deployment.js';
import { jsonReply, parseJson, Refusal, type Reply } from '../events/reply.js';
import { headerOf, lastValues, queryPairs, type HttpRequest, type Pair } from '../events/request.js';
import { LAMBDA_ASYNC_PAYLOAD_BYTES, LAMBDA_PAYLOAD_BYTES } from '../limits.js';
import type { Endpoint } from './http/exchange.js';
import type { Site } from './site.js';

const ROUTE = /^\/(?:2015-03-31\/functions\/([^/]+)\/invocations|2014-11-13\/functions\/([^/]+)\/invoke-async)\/?$/;
/** A name, a partial ARN or a whole one, each with an optional qualifier. */
const FUNCTION_NAME = /^(?:.*function:)?([^:]+)(?::(.+))?$/;

const apiError = (status: number, type: string, message: string): Refusal =>
  new Refusal(jsonReply(status, { Type: 'User', message }, [['x-amzn-ErrorType', type]]), message);

const tooLarge = (bytes: number): Refusal =>
  apiError(413, 'RequestTooLargeException', `Request must be smaller than ${bytes} bytes for the Invoke operation`);

function functionKeyOf({ fleet, service, deployment }: Site, given: string, request: HttpRequest): string {
  const [, name = given, qualifier = lastValues(queryPairs(request.query)).Qualifier] = FUNCTION_NAME.exec(given) ?? [];
  const key = fleet.keyOf(name);
  if (key !== undefined) return key;
  const names = Object.keys(service.functions).map((known) => fleet.describe(known).name);
  const hint = Object.hasOwn(service.functions, name)
    ? ` Its name is "${fleet.describe(name).name}".`
    : didYouMean(name, names);
  const arn = arnOf(deployment, 'lambda', `function:${name}${qualifier ? `:${qualifier}` : ''}`);
  throw apiError(404, 'ResourceNotFoundException', `Function not found: ${arn}.${hint}`);
}

function clientContextOf(request: HttpRequest): unknown {
  const header = headerOf(request, 'x-amz-client-context');
  if (!header) return undefined;
  const context = parseJson(Buffer.from(header, 'base64').toString());
  if (isRecord(context)) return context;
  throw apiError(400, 'InvalidRequestContentException', 'Client context must be a valid Base64-encoded JSON object.');
}

async function invoke(site: Site, request: HttpRequest): Promise<Reply> {
  const [, name, olderName] = (request.method === 'POST' && ROUTE.exec(request.path)) || [];
  const given = name ?? olderName;
  if (given === undefined) throw apiError(404, 'UnknownOperationException', 'Only Invoke and InvokeAsync are served.');
  const key = functionKeyOf(site, unescape(given), request);
  const event = request.body.toString() || '{}';
  if (parseJson(event) === undefined) {
    throw apiError(400, 'InvalidRequestContentException', 'Could not parse request body into json');
  }
  const headers: Pair[] = [['x-amzn-RequestId', request.id]];
  const type = olderName ? 'Event' : (headerOf(request, 'x-amz-invocation-type') ?? 'RequestResponse');
  if (type === 'DryRun') return { status: 204, headers, body: '' };
  if (type === 'Event') {
    if (request.body.length > LAMBDA_ASYNC_PAYLOAD_BYTES) throw tooLarge(LAMBDA_ASYNC_PAYLOAD_BYTES);
    void site.fleet.invoke(key, event, undefined, request.id);
    return { status: 202, headers, body: '' };
  }
  if (type !== 'RequestResponse') {
    throw apiError(400, 'InvalidParameterValueException', 'InvocationType must be RequestResponse, Event or DryRun.');
  }
  const { json, error } = await site.fleet.invoke(key, event, clientContextOf(request), request.id);
  headers.push(['Content-Type', 'application/json'], ['X-Amz-Executed-Version', '$LATEST']);
  if (!error) return { status: 200, headers, body: json };
  const { trace, ...summary } = error;
  const stack = site.fleet.describe(key).runtime.startsWith('python') ? { stackTrace: trace } : { trace };
  headers.push(['X-Amz-Function-Error', 'Unhandled']);
  return { status: 200, headers, body: JSON.stringify({ ...summary, ...stack }) };
}

export const invokeApi = (site: Site): Endpoint => ({
  maxBytes: LAMBDA_PAYLOAD_BYTES,
  tooLarge: () => tooLarge(LAMBDA_PAYLOAD_BYTES),
  answer: (request) => invoke(site, request),
});
