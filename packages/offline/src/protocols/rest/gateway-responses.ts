// How a REST API words its own refusals, and how `AWS::ApiGateway::GatewayResponse` resources change that.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { headerPair, parseJson, type Refusal, type Reply } from '../../events/reply.js';
import { headerOf, mediaTypeOf, queryPairs, withHeaders, type Pair } from '../../events/request.js';
import { restContext, type Routed } from '../../events/rest.js';
import type { ServerSetup } from '../setup.js';

interface GatewayResponse {
  StatusCode?: unknown;
  ResponseParameters?: Record<string, unknown>;
  ResponseTemplates?: Record<string, unknown>;
}

/** The response type of a refusal that names none. */
const TYPE_BY_STATUS: Record<number, string | undefined> = {
  401: 'UNAUTHORIZED',
  413: 'REQUEST_TOO_LARGE',
  415: 'UNSUPPORTED_MEDIA_TYPE',
  500: 'API_CONFIGURATION_ERROR',
  504: 'INTEGRATION_TIMEOUT',
};

/** The header x-amzn-ErrorType, by response type. */
const ERROR_TYPES: Record<string, string | undefined> = {
  ACCESS_DENIED: 'AccessDeniedException',
  AUTHORIZER_CONFIGURATION_ERROR: 'AuthorizerConfigurationException',
  AUTHORIZER_FAILURE: 'AuthorizerConfigurationException',
  INVALID_API_KEY: 'ForbiddenException',
  MISSING_AUTHENTICATION_TOKEN: 'MissingAuthenticationTokenException',
  REQUEST_TOO_LARGE: 'RequestTooLargeException',
  UNAUTHORIZED: 'UnauthorizedException',
};

const VARIABLE = /\$\{?((?:context|stageVariables|method\.request)(?:\.[\w-]+)+)\}?/g;

function valueOf(source: string, { request, parameters }: Routed, context: object): string | undefined {
  const [, place, name = ''] = /^(?:method\.request\.)?(\w+)\.(.+)$/.exec(source) ?? [];
  if (place === 'header' || place === 'multivalueheader') return headerOf(request, name.toLowerCase());
  if (place?.endsWith('querystring')) return queryPairs(request.query).findLast(([key]) => key === name)?.[1];
  const value = place === 'path' ? parameters[name] : place === 'context' && valueAt(context, ...name.split('.'));
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

function customised(reply: Reply, custom: GatewayResponse, routed: Routed, error: object): Reply {
  const context = { ...restContext(routed, {}), error };
  const headers = Object.entries(custom.ResponseParameters ?? {}).flatMap(([target, source]): Pair[] => {
    if (typeof source !== 'string') return [];
    const value = /^'(.*)'$/s.exec(source)?.[1] ?? valueOf(source, routed, context);
    return value === undefined ? [] : [headerPair(target.replace('gatewayresponse.header.', ''), value)];
  });
  const templates = custom.ResponseTemplates ?? {};
  const accepted = mediaTypeOf(headerOf(routed.request, 'accept'));
  const type = [accepted, 'application/json', ...Object.keys(templates)].find((one) => Object.hasOwn(templates, one));
  const template = type && templates[type];
  const status = Number(custom.StatusCode ?? NaN) || reply.status;
  if (!type || typeof template !== 'string') return withHeaders({ ...reply, status }, headers);
  // These templates are not Velocity: variables are filled in, and nothing else.
  const body = template.replace(VARIABLE, (_variable, source: string) => valueOf(source, routed, context) ?? '');
  return withHeaders(withHeaders({ ...reply, status, body }, [['Content-Type', type]]), headers);
}

/** Gives a function that makes the reply for a refusal. */
export function gatewayResponses({ service }: ServerSetup): (refusal: Refusal, routed: Routed) => Reply {
  const written = new Map(
    Object.values(service.resources?.Resources ?? {})
      .filter((resource) => valueAt(resource, 'Type') === 'AWS::ApiGateway::GatewayResponse')
      .map(({ Properties }) => [Properties?.ResponseType, Properties as GatewayResponse]),
  );
  return ({ reply, responseType, details }, routed) => {
    const fallback = reply.status < 500 ? 'DEFAULT_4XX' : 'DEFAULT_5XX';
    const type = responseType ?? TYPE_BY_STATUS[reply.status] ?? fallback;
    const errorType =
      ERROR_TYPES[type] ?? (reply.status < 500 ? 'BadRequestException' : 'InternalServerErrorException');
    const plain = withHeaders(reply, [['x-amzn-ErrorType', errorType]]);
    const custom = written.get(type) ?? written.get(fallback);
    if (!isRecord(custom)) return plain;
    const message = valueAt(parseJson(reply.body.toString()), 'message') ?? null;
    const error = {
      message,
      messageString: JSON.stringify(message),
      responseType: type,
      validationErrorString: details,
    };
    return customised(plain, custom, routed, error);
  };
}
