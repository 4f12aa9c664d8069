import { valueAt } from '@stagekit/core/internal';
import { httpApiEvent, httpApiReply } from '../../events/http-api.js';
import { refusal } from '../../events/reply.js';
import { decoded, headerOf } from '../../events/request.js';
import { HTTP_API_TIMEOUT_MS } from '../../limits.js';
import { authorizerOverride } from '../auth/identity.js';
import type { Api, Serve } from '../gateway.js';
import { replyToFailure } from '../http/exchange.js';
import { integrate, replyTo } from '../http/integration.js';
import { normalPath, Router } from '../http/router.js';
import { assertRoute, eventsOf, type Site } from '../site.js';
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

const FAILURE = refusal(500, 'Internal Server Error').reply;
const PATIENCE = { ms: HTTP_API_TIMEOUT_MS, status: 503, message: 'Service Unavailable' };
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

function serverOf(site: Site, { functionKey, path, routeKey, authorizer }: Route, access: HttpApiAccess): Serve {
  const { service, overrides } = site;
  const version = payloadVersion(
    valueAt(service.functions[functionKey], 'httpApi', 'payload') ?? valueAt(service.provider, 'httpApi', 'payload'),
  );
  const guard = access.guardOf(authorizer, routeKey);
  const resource = routeKey === '$default' ? routeKey : path;
  return async (request, parameters) => {
    const routed = { request, routeKey, resource, overrides, parameters: decoded(parameters), stage: '$default' };
    const context = await guard(routed, version);
    const event = httpApiEvent(version, routed, authorizerOverride(site, request) ?? context);
    const outcome = await integrate(site, functionKey, JSON.stringify(event), PATIENCE);
    return replyTo(outcome, functionKey, FAILURE, (json) => httpApiReply(version, json));
  };
}

export function httpApi(site: Site): Api {
  const events = eventsOf<string | HttpApiEvent>(site.service, 'httpApi');
  const routes = events.map(({ functionKey, event }) => routeOf(functionKey, event));
  const written = valueAt(site.service.provider, 'httpApi', 'cors') as WrittenCors | boolean | undefined;
  const cors = routes.length > 0 && (written === true ? {} : written);
  const methods = routes.map(({ method }) => method);
  const withCors = (serve: Serve): Serve => {
    if (!cors) return serve;
    return async (request, parameters) => {
      const failed = (error: unknown): ReturnType<Serve> => replyToFailure(error, request, site.reporter);
      return withApiCors(await Promise.resolve(serve(request, parameters)).catch(failed), cors, methods, request);
    };
  };

  const access = new HttpApiAccess(site);
  const router = new Router<Serve>();
  let fallback: Serve | undefined;
  for (const route of routes) {
    const serve = withCors(serverOf(site, route, access));
    if (route.routeKey === '$default') fallback = serve;
    else router.add(route.method, route.path, serve);
  }
  const preflight = withCors(() => ({ status: 204, headers: [], body: '' }));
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
