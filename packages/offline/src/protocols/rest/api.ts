import type { Refusal, Reply } from '../../events/reply.js';
import { headerOf, type HttpRequest } from '../../events/request.js';
import type { Routed } from '../../events/rest.js';
import type { Api, Serve } from '../gateway.js';
import { Router } from '../http/router.js';
import type { ServerSetup } from '../setup.js';
import { RestAccess } from './access.js';
import { corsOf, preflightReply, withCors, type Cors } from './cors.js';
import { restFront } from './front.js';
import { httpProxyIntegration, resourceRoutes } from './http-proxy.js';
import { proxyIntegration, type Integration } from './integration.js';
import { restRoutes, type RestRoute } from './routes.js';

async function integrationOf(setup: ServerSetup, route: RestRoute): Promise<Integration> {
  if (route.integration === 'AWS_PROXY') return proxyIntegration(setup, route);
  if (route.integration.startsWith('HTTP')) return httpProxyIntegration(setup, route);
  return (await import('./non-proxy.js')).nonProxyIntegration(setup, route);
}

async function serverOf(
  setup: ServerSetup,
  route: RestRoute,
  access: RestAccess,
  cors?: Cors,
): Promise<(routed: Routed) => Promise<Reply>> {
  const guard = access.guardOf(route);
  const hasRules = route.request?.schemas ?? route.request?.parameters;
  const validate = hasRules && (await import('./validation.js')).validatorOf(setup, route);
  const integration = await integrationOf(setup, route);
  return async (routed) => {
    const { request } = routed;
    const caller = await guard(routed);
    validate?.(request);
    const reply = await integration(routed, caller);
    return cors?.marksResponses ? withCors(reply, cors, headerOf(request, 'origin')) : reply;
  };
}

export interface RestApi extends Api {
  /** The reply for a request that is refused before it has a route. */
  refuse(request: HttpRequest, refusal: Refusal): Promise<Reply>;
}

export async function restApi(setup: ServerSetup): Promise<RestApi> {
  const front = restFront(setup);
  const routes = [...restRoutes(setup), ...resourceRoutes(setup)];
  const access = new RestAccess(setup);
  const router = new Router<Serve>();
  const preflights = new Map<string, Cors[]>();
  for (const route of routes) {
    const cors = corsOf(route, setup.options);
    if (cors) preflights.set(route.path, [...(preflights.get(route.path) ?? []), cors]);
    const serve = await serverOf(setup, route, access, cors);
    const { path: resource, operationId: operationName } = route;
    router.add(route.method, resource, (request, parameters) =>
      front(request, { resource, parameters, operationName }, serve),
    );
  }
  // Added last, so that a path's own OPTIONS route wins.
  for (const [path, all] of preflights) {
    const serve = ({ request }: Routed): Reply => preflightReply(all, headerOf(request, 'origin'));
    router.add('OPTIONS', path, (request, parameters) => front(request, { resource: path, parameters }, serve));
  }
  return {
    listings: routes.map(({ method, path, functionKey }) => ({ trigger: method, path, target: functionKey })),
    match: ({ method }, path) => router.match(method, path),
    refuse: (request, refusal) =>
      front(request, { resource: request.path, parameters: {} }, () => Promise.reject(refusal)),
  };
}
