import { valueAt } from '@stagekit/core/internal';
import { refusal, type Reply } from '../../events/reply.js';
import { headerOf, isListedType, mediaTypeOf } from '../../events/request.js';
import { restEvent, restReply, type Caller, type Routed } from '../../events/rest.js';
import { REST_TIMEOUT_MS } from '../../limits.js';
import { integrate, replyTo, type Patience } from '../http/integration.js';
import { listOf, type Site } from '../site.js';
import type { RestRoute } from './routes.js';

export type Integration = (routed: Routed, caller: Caller) => Promise<Reply>;

const FAILURE = refusal(502, 'Internal server error').reply;

export const binaryTypesOf = ({ service }: Site): string[] =>
  listOf(valueAt(service.provider, 'apiGateway', 'binaryMediaTypes')).map((type) => String(type).replace('~1', '/'));

export function patienceOf({ service }: Site, route: RestRoute): Patience {
  const ms = route.timeoutInMillis ?? valueAt(service.provider, 'apiGateway', 'timeoutInMillis') ?? REST_TIMEOUT_MS;
  return { ms: Number(ms), status: 504, message: 'Endpoint request timed out' };
}

export function proxyIntegration(site: Site, route: RestRoute): Integration {
  const [binaryTypes, patience] = [binaryTypesOf(site), patienceOf(site, route)];
  const isBinary = (header?: string): boolean =>
    binaryTypes.length > 0 && isListedType(mediaTypeOf(header), binaryTypes);
  return async (routed, caller) => {
    const event = restEvent(routed, caller, isBinary(headerOf(routed.request, 'content-type')));
    const outcome = await integrate(site, route.functionKey, JSON.stringify(event), patience);
    return replyTo(outcome, route.functionKey, FAILURE, (json) => {
      const result: unknown = JSON.parse(json);
      // The first type that the client accepts decides on decoding; if it takes any, the response's own type does.
      const accepted = mediaTypeOf(headerOf(routed.request, 'accept'));
      const reply = restReply(result, isBinary(accepted));
      const takesAny = accepted === '' || accepted === '*/*';
      if (takesAny && isBinary(headerOf(reply, 'content-type'))) return restReply(result, true);
      if (typeof reply.body === 'string' && valueAt(result, 'isBase64Encoded') === true) {
        site.notice(`${route.label} sends base64 as text, as AWS does when Accept is not among binaryMediaTypes.`);
      }
      return reply;
    });
  };
}
