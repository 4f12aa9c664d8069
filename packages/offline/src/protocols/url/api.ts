// Function URLs. Each has a port of its own, as on AWS each has a host name of its own.
import { isRecord } from '@stagekit/core/internal';
import { traceOf, traceRoot } from '../../events/ids.js';
import { splitPrelude } from '../../events/prelude.js';
import { jsonReply, MalformedResult, Refusal, type Reply } from '../../events/reply.js';
import { headerOf, withHeaders, type HttpRequest, type Pair } from '../../events/request.js';
import { preludeReply, urlEvent, urlReply } from '../../events/url.js';
import type { Outcome } from '../../functions/outcome.js';
import { exceeds, LAMBDA_PAYLOAD_BYTES } from '../../limits.js';
import { iamCallerOf } from '../auth/iam.js';
import { authorizerOverride } from '../auth/identity.js';
import { isPreflight, withApiCors, type WrittenCors } from '../http-api/cors.js';
import { replyToFailure } from '../http/exchange.js';
import { DEFAULT_CORS_HEADERS } from '../rest/cors.js';
import type { EventSource, Port, ServerSetup } from '../setup.js';
import { StreamedReply } from './streamed.js';

interface UrlSettings {
  authorizer?: string;
  cors?: boolean | WrittenCors;
  invokeMode?: string;
}

const FAILURE: Reply = { status: 502, headers: [['Content-Type', 'application/json']], body: 'Internal Server Error' };

const TLS_HEADERS: Pair[] = [
  ['x-amzn-tls-version', 'TLSv1.3'],
  ['x-amzn-tls-cipher-suite', 'TLS_AES_128_GCM_SHA256'],
];

const tooLarge = (): Refusal => {
  const Message = `Request must be smaller than ${LAMBDA_PAYLOAD_BYTES} bytes for the InvokeFunction operation`;
  return new Refusal(jsonReply(413, { Message }), "the request is over Lambda's limit of 6 MB.");
};

/** As the framework deploys it: a setting that is left out has a default, and one that is null allows nothing. */
function corsOf(written: true | WrittenCors): WrittenCors {
  const allowedHeaders = DEFAULT_CORS_HEADERS.filter((name) => name !== 'X-Amz-User-Agent');
  const all = { allowedOrigins: ['*'], allowedHeaders, allowedMethods: ['*'], ...(written !== true && written) };
  const emptied = Object.entries<unknown>(all).map(([key, value]) => [
    key,
    value ?? (key.startsWith('allowed') ? [] : undefined),
  ]);
  return Object.fromEntries(emptied) as WrittenCors;
}

function failureReply(outcome: Outcome): Reply {
  if (!outcome.error || !outcome.isThrottled) return FAILURE;
  const body = { Reason: 'ReservedFunctionConcurrentInvocationLimitExceeded', Type: 'User', message: 'Rate Exceeded.' };
  return jsonReply(429, body, [['x-amzn-ErrorType', 'TooManyRequestsException']]);
}

function portOf(setup: ServerSetup, functionKey: string, settings: UrlSettings): Port {
  const { fleet, notice, reporter } = setup;
  const isSigned = settings.authorizer === 'aws_iam';
  const cors = settings.cors ? corsOf(settings.cors) : undefined;
  if (isSigned) notice(`The URL of "${functionKey}" is open: signatures are not checked.`);

  const buffered = async (event: string, request: HttpRequest, trace: string): Promise<Reply> => {
    const outcome = await fleet.invoke(functionKey, event, { requestId: request.id, trace });
    if (outcome.error) return failureReply(outcome);
    const parts = outcome.bytes && splitPrelude(outcome.bytes);
    if (!parts) return urlReply(outcome.json);
    notice(
      `The URL of "${functionKey}" drops the body that it streams, as on AWS. Set url.invokeMode to RESPONSE_STREAM.`,
    );
    return preludeReply(parts.prelude);
  };

  const streamed = async (event: string, request: HttpRequest, trace: string): Promise<Reply> => {
    const sink = new StreamedReply();
    const outcome = fleet.invoke(functionKey, event, { requestId: request.id, trace, sink });
    void outcome.then((ended) => sink.finish(ended));
    return (await sink.reply) ?? failureReply(await outcome);
  };

  const run = async (request: HttpRequest, trace: string): Promise<Reply> => {
    if (cors && isPreflight(request)) return { status: 200, headers: [], body: '' };
    const authorizer = authorizerOverride(setup, request) ?? (isSigned ? { iam: iamCallerOf(request) } : undefined);
    const event = JSON.stringify(urlEvent(request, authorizer));
    if (exceeds(event, LAMBDA_PAYLOAD_BYTES)) throw tooLarge();
    try {
      return await (settings.invokeMode === 'RESPONSE_STREAM' ? streamed : buffered)(event, request, trace);
    } catch (error) {
      if (!(error instanceof MalformedResult)) throw error;
      throw new Refusal(FAILURE, `the result of "${functionKey}" is malformed: ${error.message}.`);
    }
  };

  const answer = async (given: HttpRequest): Promise<Reply> => {
    const root = headerOf(given, 'x-amzn-trace-id') ?? traceRoot(given.id, given.time);
    const request = withHeaders(given, [['X-Amzn-Trace-Id', root], ...TLS_HEADERS]);
    const trace = traceOf(request.id, root);
    const plain = await run(request, trace).catch((error: unknown) => replyToFailure(error, request, reporter));
    const reply = withHeaders(plain, [
      ['x-amzn-RequestId', request.id],
      ['X-Amzn-Trace-Id', trace],
    ]);
    if (!cors) return reply;
    // A URL adds its CORS headers to the function's own, and a browser then refuses the pair.
    const own = reply.headers.filter(([name]) => /^access-control-/i.test(name));
    if (own.length > 0 && headerOf(request, 'origin')) {
      notice(`"${functionKey}" sets CORS headers and so does its url.cors. As on AWS, a browser gets both. Keep one.`);
    }
    const marked = withApiCors(reply, cors, [], request);
    return { ...marked, headers: [...marked.headers, ...own] };
  };

  const listings = [{ trigger: 'URL', path: '/', target: functionKey }];
  return { option: 'urlPort', functionKey, listings, maxBytes: LAMBDA_PAYLOAD_BYTES, tooLarge, answer };
}

export const create = (setup: ServerSetup): EventSource => ({
  ports: Object.entries(setup.service.functions).flatMap(([key, { url }]) =>
    url ? [portOf(setup, key, isRecord(url) ? url : {})] : [],
  ),
});
