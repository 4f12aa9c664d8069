import { valueAt } from '@stagekit/core/internal';
import { parseResult, refusal, type Reply } from '../../events/reply.js';
import { headerOf, isListedType, mediaTypeOf } from '../../events/request.js';
import { restEvent, restReply, type Caller, type Routed } from '../../events/rest.js';
import { REST_TIMEOUT_MS } from '../../limits.js';
import { integrate, replyTo, type GatewayTimeout } from '../http/integration.js';
import { listOf, type ServerSetup } from '../setup.js';
import type { RestRoute } from './routes.js';

export type Integration = (routed: Routed, caller: Caller) => Promise<Reply>;

const INTERNAL_ERROR = refusal(500, 'Internal server error').reply;
const FAILURES = { failed: { ...INTERNAL_ERROR, status: 502 }, throttled: INTERNAL_ERROR, badBase64: INTERNAL_ERROR };

export const binaryTypesOf = ({ service }: ServerSetup): string[] =>
  listOf(valueAt(service.provider, 'apiGateway', 'binaryMediaTypes')).map((type) => String(type).replace('~1', '/'));

export function gatewayTimeoutOf({ service }: ServerSetup, route: RestRoute): GatewayTimeout {
  const ms = route.timeoutInMillis ?? valueAt(service.provider, 'apiGateway', 'timeoutInMillis') ?? REST_TIMEOUT_MS;
  return { ms: Number(ms), status: 504, message: 'Endpoint request timed out' };
}

export function proxyIntegration(setup: ServerSetup, route: RestRoute): Integration {
  const [binaryTypes, timeout] = [binaryTypesOf(setup), gatewayTimeoutOf(setup, route)];
  const isBinary = (header?: string): boolean =>
    binaryTypes.length > 0 && isListedType(mediaTypeOf(header), binaryTypes);
  return async (routed, caller) => {
    const event = restEvent(routed, caller, isBinary(headerOf(routed.request, 'content-type')));
    const trace = headerOf(routed.request, 'x-amzn-trace-id');
    const outcome = await integrate(setup, route.functionKey, JSON.stringify(event), timeout, trace);
    return replyTo(outcome, route.functionKey, FAILURES, (json) => {
      const result = parseResult(json);
      // Only the first type that the client accepts decides. The response's own type plays no part.
      const reply = restReply(result, isBinary(headerOf(routed.request, 'accept')));
      if (typeof reply.body === 'string' && valueAt(result, 'isBase64Encoded') === true) {
        setup.notice(
          `${route.label} sends its body as base64 text, as AWS does when the first type in the request's Accept ` +
            "header is not in provider.apiGateway.binaryMediaTypes. Send such an Accept, or list '*/*' there.",
        );
      }
      return reply;
    });
  };
}
