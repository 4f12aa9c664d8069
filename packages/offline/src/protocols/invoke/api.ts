// Lambda's Invoke, InvokeAsync and InvokeWithResponseStream, as the SDKs and the AWS CLI call them.
import { isUtf8 } from 'node:buffer';
import { unescape } from 'node:querystring';
import { PassThrough } from 'node:stream';
import { didYouMean, isRecord } from '@stagekit/core/internal';
import { arnOf } from '../../events/deployment.js';
import { traceOf } from '../../events/ids.js';
import { jsonReply, parseJson, Refusal, type Reply } from '../../events/reply.js';
import { headerOf, lastValues, queryPairs, type HttpRequest, type Pair } from '../../events/request.js';
import type { InvokeOptions } from '../../functions/fleet.js';
import { logTail } from '../../functions/invocation-log.js';
import { errorPayload, type Outcome } from '../../functions/outcome.js';
import { LAMBDA_ASYNC_PAYLOAD_BYTES, LAMBDA_PAYLOAD_BYTES } from '../../limits.js';
import { refuseForeignOrigin } from '../http/origin.js';
import type { EventSource, ServerSetup } from '../setup.js';
import { eventMessage } from './event-stream.js';

const ROUTE = /^\/\d{4}-\d\d-\d\d\/functions\/([^/]+)\/(invocations|invoke-async|response-streaming-invocations)\/?$/;
/** A name, a partial ARN or a whole one, each with an optional qualifier. */
const FUNCTION_NAME = /^(?:.*function:)?([^:]+)(?::([\w$.-]+))?$/;
const REQUEST_ID = /^[\w-]{32,64}$/;
const NO_LOG = { printed: [], durationMs: 0, memoryBytes: 0 };

interface Call {
  key: string;
  event: string;
  options: InvokeOptions & { requestId: string };
  headers: Pair[];
}

const apiError = (status: number, type: string, message: string, more: object = {}): Refusal =>
  new Refusal(jsonReply(status, { ...more, Type: 'User', message }, [['x-amzn-ErrorType', type]]), message);

const tooLarge = (bytes: number): Refusal =>
  apiError(
    413,
    'RequestTooLargeException',
    `Request must be smaller than ${bytes} bytes for the InvokeFunction operation`,
  );

const throttled = (): Refusal =>
  apiError(429, 'TooManyRequestsException', 'Rate Exceeded.', {
    Reason: 'ReservedFunctionConcurrentInvocationLimitExceeded',
  });

/** The answer is Lambda's own. What the name may have meant is for the log. */
function notFound({ fleet, service, deployment }: ServerSetup, name: string, qualifier = '$LATEST'): Refusal {
  const names = Object.keys(service.functions).map((known) => fleet.describe(known).name);
  const hint = Object.hasOwn(service.functions, name)
    ? ` Its name is "${fleet.describe(name).name}".`
    : didYouMean(name, names);
  const Message = `Function not found: ${arnOf(deployment, 'lambda', `function:${name}:${qualifier}`)}`;
  const reply = jsonReply(404, { Message, Type: 'User' }, [['x-amzn-ErrorType', 'ResourceNotFoundException']]);
  return new Refusal(reply, `${Message}.${hint}`);
}

function clientContextOf(request: HttpRequest): unknown {
  const header = headerOf(request, 'x-amz-client-context');
  if (!header) return undefined;
  const context = parseJson(Buffer.from(header, 'base64').toString());
  if (isRecord(context)) return context;
  throw apiError(400, 'InvalidRequestContentException', 'Client context must be a valid Base64-encoded JSON object.');
}

function eventOf({ body }: HttpRequest): string {
  const event = body.toString() || '{}';
  if (isUtf8(body) && parseJson(event) !== undefined) return event;
  const cause = isUtf8(body) ? 'It is not valid JSON' : 'Invalid UTF-8';
  const message = `Could not parse request body into json: Could not parse payload into json: ${cause}`;
  throw apiError(400, 'InvalidRequestContentException', message);
}

function callOf(setup: ServerSetup, given: string, request: HttpRequest): Call {
  const [, name = given, written = lastValues(queryPairs(request.query)).Qualifier] = FUNCTION_NAME.exec(given) ?? [];
  const qualifier = written?.replace(/[^\w$.-]/g, '');
  const key = setup.fleet.keyOf(name);
  if (key === undefined) throw notFound(setup, name, qualifier);
  // `--local` retries an asynchronous invocation under the id that it first had.
  const requestId = REQUEST_ID.exec(headerOf(request, 'x-amzn-requestid') ?? '')?.[0] ?? request.id;
  const trace = traceOf(requestId, headerOf(request, 'x-amzn-trace-id'));
  const keepsLog = headerOf(request, 'x-amz-log-type') === 'Tail';
  const options = { requestId, trace, qualifier, keepsLog, clientContext: clientContextOf(request) };
  const headers: Pair[] = [
    ['x-amzn-RequestId', requestId],
    ['X-Amzn-Trace-Id', trace],
  ];
  return { key, event: eventOf(request), options, headers };
}

/** In base64, if the caller has asked for it. */
function tailOf({ fleet }: ServerSetup, { key, options }: Call, { log = NO_LOG, error }: Outcome): string | undefined {
  if (!options.keepsLog) return undefined;
  const failure =
    error && `${new Date().toISOString()}\t${options.requestId}\tERROR\tInvoke Error \t${errorPayload(error)}`;
  return logTail(log, options.requestId, fleet.describe(key).memorySize, failure).toString('base64');
}

async function invoke(setup: ServerSetup, call: Call): Promise<Reply> {
  const outcome = await setup.fleet.invoke(call.key, call.event, call.options);
  if (outcome.error && outcome.isThrottled) throw throttled();
  const headers: Pair[] = [
    ...call.headers,
    ['Content-Type', 'application/json'],
    ['X-Amz-Executed-Version', '$LATEST'],
  ];
  const tail = tailOf(setup, call, outcome);
  if (tail !== undefined) headers.push(['X-Amz-Log-Result', tail]);
  if (outcome.error) headers.push(['X-Amz-Function-Error', 'Unhandled']);
  return { status: 200, headers, body: outcome.error ? errorPayload(outcome.error) : (outcome.bytes ?? outcome.json) };
}

function invokeWithStream(setup: ServerSetup, call: Call): Promise<Reply> {
  const stream = new PassThrough();
  const headers: Pair[] = [
    ...call.headers,
    ['Content-Type', 'application/vnd.amazon.eventstream'],
    ['X-Amz-Executed-Version', '$LATEST'],
  ];
  const write = (bytes: Uint8Array): void =>
    void stream.write(eventMessage('PayloadChunk', 'application/octet-stream', bytes));
  return new Promise((resolve, reject) => {
    const start = (): void => resolve({ status: 200, headers, body: '', stream });
    const complete = (outcome: Outcome): void => {
      const { json, error } = outcome;
      if (error && outcome.isThrottled) throw throttled();
      // A handler that does not stream sends its result as one chunk.
      if (json) write(Buffer.from(json));
      const failure = error && { ErrorCode: error.errorType, ErrorDetails: errorPayload(error) };
      const summary = JSON.stringify({ ...failure, LogResult: tailOf(setup, call, outcome) });
      stream.end(eventMessage('InvokeComplete', 'application/json', Buffer.from(summary)));
      start();
    };
    const sink = { start, write, end: () => undefined };
    setup.fleet
      .invoke(call.key, call.event, { ...call.options, sink })
      .then(complete)
      .catch(reject);
  });
}

function answer(setup: ServerSetup, request: HttpRequest): Reply | Promise<Reply> {
  refuseForeignOrigin(request, setup.options);
  const [, name, operation] = (request.method === 'POST' && ROUTE.exec(request.path)) || [];
  if (name === undefined) {
    throw apiError(
      404,
      'UnknownOperationException',
      'Only Invoke, InvokeAsync and InvokeWithResponseStream are served.',
    );
  }
  const call = callOf(setup, unescape(name), request);
  const type =
    operation === 'invoke-async' ? 'Event' : (headerOf(request, 'x-amz-invocation-type') ?? 'RequestResponse');
  switch (type) {
    case 'DryRun':
      return { status: 204, headers: call.headers, body: '' };
    case 'Event':
      if (request.body.length > LAMBDA_ASYNC_PAYLOAD_BYTES) throw tooLarge(LAMBDA_ASYNC_PAYLOAD_BYTES);
      setup.fleet.invokeAsync(call.key, call.event, call.options.requestId);
      return { status: 202, headers: call.headers, body: '' };
    case 'RequestResponse':
      return operation === 'invocations' ? invoke(setup, call) : invokeWithStream(setup, call);
    default:
      throw apiError(400, 'InvalidParameterValueException', 'InvocationType must be RequestResponse, Event or DryRun.');
  }
}

export const create = (setup: ServerSetup): EventSource => ({
  ports: [
    {
      option: 'lambdaPort',
      listings: [{ trigger: 'Invoke', path: '', target: 'any function' }],
      maxBytes: LAMBDA_PAYLOAD_BYTES,
      tooLarge: () => tooLarge(LAMBDA_PAYLOAD_BYTES),
      answer: (request) => answer(setup, request),
    },
  ],
});
