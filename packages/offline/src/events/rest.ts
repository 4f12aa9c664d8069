// The events of a REST API, which payload 1.0 of an HTTP API shares.
import { ACCOUNT_ID, API_ID } from './deployment.js';
import { extendedIdOf } from './ids.js';
import { proxyReply, type Reply } from './reply.js';
import { allValues, headerOf, lastValues, queryPairs, requestTimeOf, splitOnce, unlessEmpty } from './request.js';
import type { HttpRequest } from './request.js';

/** A request that has found its route. Its path is the one within the API, without prefix or stage. */
export interface Routed {
  request: HttpRequest;
  stage: string;
  /** As in `/orders/{id}`. */
  resource: string;
  parameters: Record<string, string>;
  /** The gateway has decompressed the body, though Content-Encoding still says otherwise. */
  isUnpacked?: boolean;
  /** The route's `operationId`. */
  operationName?: string;
  /** The variables with which a developer stands in for an identity. */
  overrides: Record<string, string | undefined>;
}

export interface Caller {
  authorizer?: unknown;
  apiKey?: string;
  /** Who has signed the request, on a route that takes signed ones alone. */
  iam?: { accessKey: string; accountId: string; callerId: string; userArn: string; userId: string };
}

function identityOf({ request, overrides }: Routed, { apiKey, iam }: Caller): Record<string, unknown> {
  return {
    accessKey: iam?.accessKey ?? null,
    accountId: overrides.SLS_ACCOUNT_ID ?? iam?.accountId ?? null,
    apiKey: overrides.SLS_API_KEY ?? apiKey,
    apiKeyId: overrides.SLS_API_KEY_ID ?? (apiKey === undefined ? undefined : API_ID),
    caller: overrides.SLS_CALLER ?? iam?.callerId ?? null,
    cognitoAuthenticationProvider:
      headerOf(request, 'cognito-authentication-provider') ?? overrides.SLS_COGNITO_AUTHENTICATION_PROVIDER ?? null,
    cognitoAuthenticationType: overrides.SLS_COGNITO_AUTHENTICATION_TYPE ?? null,
    cognitoIdentityId: headerOf(request, 'cognito-identity-id') ?? overrides.SLS_COGNITO_IDENTITY_ID ?? null,
    cognitoIdentityPoolId: overrides.SLS_COGNITO_IDENTITY_POOL_ID ?? null,
    principalOrgId: null,
    sourceIp: request.sourceIp,
    user: iam?.userId ?? null,
    userAgent: headerOf(request, 'user-agent') ?? null,
    userArn: iam?.userArn ?? null,
  };
}

export function restContext(routed: Routed, caller: Caller): Record<string, unknown> {
  const { request, stage, resource } = routed;
  const domainName = headerOf(request, 'host') ?? 'localhost';
  return {
    accountId: ACCOUNT_ID,
    apiId: API_ID,
    authorizer: caller.authorizer,
    deploymentId: API_ID,
    domainName,
    domainPrefix: splitOnce(domainName, '.')[0],
    extendedRequestId: extendedIdOf(request.id),
    httpMethod: request.method,
    identity: identityOf(routed, caller),
    operationName: routed.operationName,
    path: stage === '$default' ? request.path : (request.stagedPath ?? `/${stage}${request.path}`),
    protocol: 'HTTP/1.1',
    requestId: request.id,
    requestTime: requestTimeOf(request.time),
    requestTimeEpoch: request.time,
    resourceId: API_ID,
    resourcePath: resource,
    stage,
  };
}

export function restEvent(routed: Routed, caller: Caller, isBinary: boolean): Record<string, unknown> {
  const { request, resource, parameters } = routed;
  const query = queryPairs(request.query);
  const hasBody = request.body.length > 0;
  return {
    resource,
    path: request.path,
    httpMethod: request.method,
    headers: lastValues(request.headers),
    multiValueHeaders: allValues(request.headers),
    queryStringParameters: query.length > 0 ? lastValues(query) : null,
    multiValueQueryStringParameters: query.length > 0 ? allValues(query) : null,
    pathParameters: unlessEmpty(parameters) ?? null,
    stageVariables: null,
    requestContext: restContext(routed, caller),
    body: hasBody ? request.body.toString(isBinary ? 'base64' : 'utf8') : null,
    isBase64Encoded: hasBody && isBinary,
  };
}

/** What a REQUEST authorizer gets: no body, and empty maps where a handler would get null. */
export function requestAuthorizerEvent(routed: Routed, methodArn: string): Record<string, unknown> {
  const { body, isBase64Encoded, ...event } = restEvent(routed, {}, false);
  const filled = Object.entries(event).map(([key, value]): [string, unknown] => [key, value ?? {}]);
  return { type: 'REQUEST', methodArn, ...Object.fromEntries(filled) };
}

const onlyKeys = ['statusCode', 'headers', 'multiValueHeaders', 'body', 'isBase64Encoded'];
const headerKeys = ['headers', 'multiValueHeaders'] as const;

export const restReply = (result: unknown, decodesBase64: boolean): Reply =>
  proxyReply(result, { headerKeys, onlyKeys, decodesBase64, defaultType: 'application/json', defaultStatus: 200 });
