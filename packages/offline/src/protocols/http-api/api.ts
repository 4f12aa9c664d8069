import { valueAt } from '@stagekit/core/internal';
import { httpApiEvent, httpApiReply } from '../../events/http-api.js';
import { extendedIdOf, traceRoot } from '../../events/ids.js';
import { refusal, type Reply } from '../../events/reply.js';
import { decoded, headerOf, withHeaders } from '../../events/request.js';
import { HTTP_API_TIMEOUT_MS } from '../../limits.js';
import { iamCallerOf } from '../auth/iam.js';
import { authorizerOverride } from '../auth/identity.js';
import type { Api, Serve } from '../gateway.js';
import { replyToFailure } from '../http/exchange.js';
import { integrate, replyTo } from '../http/integration.js';
import { normalPath, Router } from '../http/router.js';
import { assertRoute, eventsOf, type ServerSetup } from '../setup.js';
import { HttpApiAccess, payloadVersion, type RouteAuthorizer } from './access.js';
import { isPreflight, withApiCors, type WrittenCors } from './cors.js';

interface HttpApiEvent {
  method?: string;
  path: string;
  authorizer?: string | RouteAuthorizer;
}

interface Route extends Required<Omit<HttpApiEvent, 'authorizer'>>, Pick<HttpApiEvent, 'authorizer'> {
  functionKey: string;
  routeKey: string;
}

const FAILURES = {
  failed: refusal(500, 'Internal Server Error').reply,
  throttled: refusal(503, 'Service Unavailable').reply,
};
const GATEWAY_TIMEOUT = { ms: HTTP_API_TIMEOUT_MS, status: 503, message: 'Service Unavailable' };
/** That of `ANY /{proxy+}`. */
const DEFAULT_RANK = '2b';

function routeOf(functionKey: string, written: string | HttpApiEvent): Route {
  const [word, rest = '*'] = typeof written === 'string' ? written.trim().split(/\s+/) : [];
  const event: HttpApiEvent = typeof written === 'string' ? { method: word, path: rest } : written;
  assertRoute('httpApi', functionKey, event.method ?? '*', event.path);
  const method = (event.method ?? '*').toUpperCase().replace('*', 'ANY');
  const path = event.path === '*' ? '/$default' : normalPath(event.path);
  return { ...event, functionKey, method, path, routeKey: event.path === '*' ? '$default' : `${method} ${path}` };
}

function serverOf(
  setup: ServerSetup,
  { functionKey, path, routeKey, authorizer }: Route,
  access: HttpApiAccess,
): Serve {
  const { service, overrides } = setup;
  const version = payloadVersion(
    valueAt(service.functions[functionKey], 'httpApi', 'payload') ?? valueAt(service.provider, 'httpApi', 'payload'),
  );
  const guard = access.guardOf(authorizer, routeKey);
  const resource = routeKey === '$default' ? routeKey : path;
  const isSigned = valueAt(authorizer, 'type') === 'aws_iam';
  return async (given, parameters) => {
    const trace = headerOf(given, 'x-amzn-trace-id') ?? traceRoot(given.id, given.time);
    const request = withHeaders(given, [['X-Amzn-Trace-Id', trace]]);
    const routed = { request, routeKey, resource, overrides, parameters: decoded(parameters), stage: '$default' };
    const context = await guard(routed, version);
    const iam = isSigned ? iamCallerOf(request) : undefined;
    const event = httpApiEvent(version, routed, { authorizer: authorizerOverride(setup, request) ?? context, iam });
    const outcome = await integrate(setup, functionKey, JSON.stringify(event), GATEWAY_TIMEOUT, trace);
    return replyTo(outcome, functionKey, FAILURES, (json) => httpApiReply(version, json));
  };
}

export function httpApi(setup: ServerSetup): Api {
  const events = eventsOf<string | HttpApiEvent>(setup.service, 'httpApi');
  const routes = events.map(({ functionKey, event }) => routeOf(functionKey, event));
  const written = valueAt(setup.service.provider, 'httpApi', 'cors') as WrittenCors | boolean | undefined;
  const cors = routes.length > 0 && (written === true ? {} : written);
  const methods = routes.map(({ method }) => method);
  /** Refusals get the request's id and the CORS headers too. */
  const withApiHeaders =
    (serve: Serve): Serve =>
    async (request, parameters) => {
      const failed = (error: unknown): Reply => replyToFailure(error, request, setup.reporter);
      const served = await Promise.resolve(serve(request, parameters)).catch(failed);
      const reply = withHeaders(served, [['Apigw-Requestid', extendedIdOf(request.id)]]);
      return cors ? withApiCors(reply, cors, methods, request) : reply;
    };

  const access = new HttpApiAccess(setup);
  const router = new Router<Serve>({ greedyTakesNothing: true });
  let fallback: Serve | undefined;
  for (const route of routes) {
    const serve = withApiHeaders(serverOf(setup, route, access));
    if (route.routeKey === '$default') fallback = serve;
    else router.add(route.method, route.path, serve);
  }
  const preflight = withApiHeaders(() => ({ status: 204, headers: [], body: '' }));
  return {
    listings: routes.map(({ method, path, functionKey }) => ({ trigger: method, path, target: functionKey })),
    match(request, path) {
      if (cors && isPreflight(request)) {
        const asked = router.match(headerOf(request, 'access-control-request-method') ?? '', path);
        return { target: preflight, parameters: {}, rank: asked?.rank ?? DEFAULT_RANK };
      }
      return (
        router.match(request.method, path) ?? (fallback && { target: fallback, parameters: {}, rank: DEFAULT_RANK })
      );
    },
  };
}
