// HTTP_PROXY integrations: those of `http` events, and the methods under `resources` that `resourceRoutes` serves.
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as secureRequest } from 'node:https';
import { codeOf, messageOf, valueAt, type TemplateResource } from '@stagekit/core/internal';
import { refusal } from '../../events/reply.js';
import { allValues } from '../../events/request.js';
import { GATEWAY_PAYLOAD_BYTES } from '../../limits.js';
import { pairsOf, readBody } from '../http/exchange.js';
import { listOf, type ServerSetup } from '../setup.js';
import { gatewayTimeoutOf, type Integration } from './integration.js';
import { restRoute, type RestRoute } from './routes.js';

type Resources = Record<string, TemplateResource | undefined>;

/** The path of an AWS::ApiGateway::Resource, by following its parents up to the API's root. */
function pathOf(resources: Resources, reference: unknown, depth = 0): string | undefined {
  if (String(listOf(valueAt(reference, 'Fn::GetAtt')).at(-1)).endsWith('RootResourceId')) return '';
  const { ParentId, PathPart } = resources[String(valueAt(reference, 'Ref'))]?.Properties ?? {};
  if (typeof PathPart !== 'string' || depth > Object.keys(resources).length) return undefined;
  const parent = pathOf(resources, ParentId, depth + 1);
  return parent === undefined ? undefined : `${parent}/${PathPart}`;
}

export function resourceRoutes({ service, options, notice }: ServerSetup): RestRoute[] {
  const resources: Resources = (options.resourceRoutes && service.resources?.Resources) || {};
  return Object.entries(resources).flatMap(([id, resource]) => {
    const { Integration: integration, ResourceId, HttpMethod } = resource?.Properties ?? {};
    if (resource?.Type !== 'AWS::ApiGateway::Method' || valueAt(integration, 'Type') !== 'HTTP_PROXY') return [];
    const path = pathOf(resources, ResourceId);
    if (path === undefined) {
      notice(`resourceRoutes leaves out ${id}: its path cannot be told from the resources of this service.`);
      return [];
    }
    const uri = valueAt(options.resourceRoutes, id, 'Uri') ?? valueAt(integration, 'Uri');
    const request = { uri, method: valueAt(integration, 'IntegrationHttpMethod') as string | undefined };
    return [restRoute(id, { method: String(HttpMethod), path, integration: 'HTTP_PROXY', request })];
  });
}

const HOP_HEADERS = /^(host|connection|content-length|transfer-encoding|expect)$/i;

export function httpProxyIntegration(setup: ServerSetup, route: RestRoute): Integration {
  const { uri, method = 'ANY' } = route.request ?? {};
  if (typeof uri !== 'string' || !/^https?:\/\//.test(uri)) {
    const reason = `${route.label} has no http(s) address to forward to. Give ${route.functionKey} a plain Uri.`;
    setup.notice(reason);
    return () => Promise.reject(refusal(500, 'Internal server error', reason));
  }
  if (route.integration === 'HTTP')
    setup.notice(`${route.label} is forwarded as it is: its templates are not applied.`);
  const timeout = gatewayTimeoutOf(setup, route);
  return async ({ request, parameters, isUnpacked }) => {
    try {
      const address = uri.replace(/\{([^{}+]+)\+?\}/g, (_placeholder, name: string) => parameters[name] ?? '');
      const url = new URL(request.query ? `${address}${address.includes('?') ? '&' : '?'}${request.query}` : address);
      const isDropped = (name: string): boolean =>
        HOP_HEADERS.test(name) || (!!isUnpacked && /^content-encoding$/i.test(name));
      const headers = allValues(request.headers.filter(([name]) => !isDropped(name)));
      const settings = {
        method: method.toUpperCase() === 'ANY' ? request.method : method,
        headers: { ...headers, ...(request.body.length > 0 && { 'Content-Length': request.body.length }) },
        signal: setup.fleet.hasTimeLimits ? AbortSignal.timeout(timeout.ms) : undefined,
      };
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const send = url.protocol === 'https:' ? secureRequest : plainRequest;
        send(url, settings, resolve).on('error', reject).end(request.body);
      });
      const body = await readBody(response, GATEWAY_PAYLOAD_BYTES);
      if (!body) throw new Error('the response is over 10 MB');
      return { status: response.statusCode ?? 502, headers: pairsOf(response.rawHeaders), body };
    } catch (error) {
      if (codeOf(error) === 'ABORT_ERR') throw refusal(timeout.status, timeout.message);
      throw refusal(502, 'Internal server error', `forwarding failed: ${messageOf(error) || String(codeOf(error))}.`);
    }
  };
}
