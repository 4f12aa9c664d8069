import { API_ID } from './deployment.js';
import { allValues, headerOf, lastValues, queryPairs, requestTimeOf, type HttpRequest } from './request.js';

export interface Connection {
  id: string;
  stage: string;
  handshake: HttpRequest;
  authorizer?: unknown;
}

/** One thing that happens on a connection. */
export interface SocketEvent {
  id: string;
  time: number;
  routeKey: string;
}

function contextOf(
  { id, stage, handshake, authorizer }: Connection,
  socketEvent: SocketEvent,
  eventType: string,
): object {
  return {
    routeKey: socketEvent.routeKey,
    authorizer,
    eventType,
    extendedRequestId: socketEvent.id,
    requestTime: requestTimeOf(socketEvent.time),
    messageDirection: 'IN',
    stage,
    connectedAt: handshake.time,
    requestTimeEpoch: socketEvent.time,
    identity: { sourceIp: handshake.sourceIp, userAgent: headerOf(handshake, 'user-agent') },
    requestId: socketEvent.id,
    domainName: headerOf(handshake, 'host') ?? 'localhost',
    connectionId: id,
    apiId: API_ID,
  };
}

export function connectEvent(connection: Connection): Record<string, unknown> {
  const { headers, query, id, time } = connection.handshake;
  const pairs = queryPairs(query);
  return {
    headers: lastValues(headers),
    multiValueHeaders: allValues(headers),
    queryStringParameters: pairs.length > 0 ? lastValues(pairs) : undefined,
    multiValueQueryStringParameters: pairs.length > 0 ? allValues(pairs) : undefined,
    requestContext: contextOf(connection, { id, time, routeKey: '$connect' }, 'CONNECT'),
    isBase64Encoded: false,
  };
}

export function connectAuthorizerEvent(connection: Connection, methodArn: string): object {
  const {
    isBase64Encoded,
    queryStringParameters = {},
    multiValueQueryStringParameters = {},
    ...event
  } = connectEvent(connection);
  const maps = { queryStringParameters, multiValueQueryStringParameters, stageVariables: {} };
  return { type: 'REQUEST', methodArn, ...event, ...maps };
}

export const messageEvent = (connection: Connection, socketEvent: SocketEvent, body: string): object => ({
  requestContext: { ...contextOf(connection, socketEvent, 'MESSAGE'), messageId: socketEvent.id },
  body,
  isBase64Encoded: false,
});

export function disconnectEvent(
  connection: Connection,
  socketEvent: SocketEvent,
  code: number,
  reason: string,
): object {
  const headers = connection.handshake.headers.filter(([name]) => /^(host|x-forwarded-.*)$/i.test(name));
  const context = contextOf(connection, socketEvent, 'DISCONNECT');
  return {
    headers: lastValues(headers),
    multiValueHeaders: allValues(headers),
    requestContext: { ...context, disconnectStatusCode: code, disconnectReason: reason },
    isBase64Encoded: false,
  };
}
