import { isUtf8 } from 'node:buffer';
import { isRecord } from '@stagekit/core/internal';
import { ACCOUNT_ID, API_ID } from './deployment.js';
import { parseResult, proxyReply, type Reply } from './reply.js';
import { headerOf, isTextType, joinedValues, lowerCased, mediaTypeOf, queryPairs } from './request.js';
import { requestTimeOf, splitOnce, unlessEmpty, type HttpRequest } from './request.js';
import { requestAuthorizerEvent, restEvent, type Caller, type Routed } from './rest.js';

export type PayloadVersion = '1.0' | '2.0';
export type RoutedByKey = Routed & { routeKey: string };

const isBinary = (request: HttpRequest): boolean =>
  request.body.length > 0 && !(isTextType(mediaTypeOf(headerOf(request, 'content-type'))) && isUtf8(request.body));

export function eventV2(
  { request, routeKey, parameters, stage }: RoutedByKey,
  authorizer: unknown,
): Record<string, unknown> {
  const headers = lowerCased(request.headers);
  const cookies = headers.flatMap(([name, value]) => (name === 'cookie' ? value.split(/;\s*/).filter(Boolean) : []));
  const domainName = headerOf(request, 'host') ?? 'localhost';
  const isBase64Encoded = isBinary(request);
  return {
    version: '2.0',
    routeKey,
    rawPath: request.path,
    rawQueryString: request.query,
    cookies: unlessEmpty(cookies),
    headers: joinedValues(headers.filter(([name]) => name !== 'cookie')),
    queryStringParameters: unlessEmpty(joinedValues(queryPairs(request.query))),
    requestContext: {
      accountId: ACCOUNT_ID,
      apiId: API_ID,
      authorizer,
      domainName,
      domainPrefix: splitOnce(domainName, '.')[0],
      http: {
        method: request.method,
        path: request.path,
        protocol: 'HTTP/1.1',
        sourceIp: request.sourceIp,
        userAgent: headerOf(request, 'user-agent') ?? '',
      },
      requestId: request.id,
      routeKey,
      stage,
      time: requestTimeOf(request.time),
      timeEpoch: request.time,
    },
    pathParameters: unlessEmpty(parameters),
    body: request.body.length > 0 ? request.body.toString(isBase64Encoded ? 'base64' : 'utf8') : undefined,
    isBase64Encoded,
  };
}

export const httpApiEvent = (version: PayloadVersion, routed: RoutedByKey, caller: Caller): object =>
  version === '2.0'
    ? eventV2(routed, caller.authorizer ?? (caller.iam && { iam: caller.iam }))
    : { version, ...restEvent(routed, caller, isBinary(routed.request)) };

export function httpApiAuthorizerEvent(
  version: PayloadVersion,
  routed: RoutedByKey,
  routeArn: string,
  identities: string[],
): object {
  if (version === '1.0') {
    const identitySource = identities.join(',');
    return { version, ...requestAuthorizerEvent(routed, routeArn), identitySource, authorizationToken: identitySource };
  }
  const { body, isBase64Encoded, ...event } = eventV2(routed, undefined);
  return { ...event, type: 'REQUEST', routeArn, identitySource: identities };
}

/** `json` is the handler's result. Payload 2.0 takes one without a statusCode as the body of a 200. */
export function httpApiReply(version: PayloadVersion, json: string): Reply {
  const result = parseResult(json);
  if (version === '2.0' && !(isRecord(result) && 'statusCode' in result)) {
    const body = typeof result === 'string' ? result : json;
    return { status: 200, headers: [['Content-Type', 'application/json']], body };
  }
  const headerKeys = ['headers', version === '2.0' ? 'cookies' : 'multiValueHeaders'] as const;
  return proxyReply(result, { headerKeys, decodesBase64: true, defaultType: 'text/plain; charset=utf-8' });
}
