// A function URL speaks payload 2.0 of an HTTP API, with small differences.
import { isRecord } from '@stagekit/core/internal';
import { eventV2 } from './http-api.js';
import { parseJson, proxyReply, type Reply, type ResultFormat } from './reply.js';
import type { HttpRequest } from './request.js';

const FORMAT: ResultFormat = {
  headerKeys: ['headers', 'cookies'],
  decodesBase64: true,
  defaultType: 'application/json',
};

/** `authorizer` is given for a URL that takes signed requests alone. */
export function urlEvent(request: HttpRequest, authorizer: unknown): object {
  const routed = {
    request,
    routeKey: '$default',
    resource: '$default',
    stage: '$default',
    parameters: {},
    overrides: {},
  };
  const event = eventV2(routed, authorizer);
  return authorizer
    ? event
    : { ...event, requestContext: { ...(event.requestContext as object), accountId: 'anonymous' } };
}

/** A result without a statusCode is the body of a 200. Unlike API Gateway, a URL takes a body that is no text. */
export function urlReply(json: string): Reply {
  const result = parseJson(json);
  if (!isRecord(result) || !('statusCode' in result)) {
    return {
      status: 200,
      headers: [['Content-Type', 'application/json']],
      body: typeof result === 'string' ? result : json,
    };
  }
  const body = result.body ?? '';
  return proxyReply({ ...result, body: typeof body === 'string' ? body : JSON.stringify(body) }, FORMAT);
}

/** The status and headers that a streamed response starts with. */
export const preludeReply = (prelude: string): Reply =>
  proxyReply(parseJson(prelude), { ...FORMAT, defaultStatus: 200, defaultType: 'application/octet-stream' });
