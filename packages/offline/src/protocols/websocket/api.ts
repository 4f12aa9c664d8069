import { isUtf8 } from 'node:buffer';
import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { WebSocketServer } from 'ws';
import { jsonReply, Refusal, refusal, type Reply } from '../../events/reply.js';
import { headerOf, type HttpRequest } from '../../events/request.js';
import { WEBSOCKET_MESSAGE_BYTES } from '../../limits.js';
import { replyToFailure, requestOf } from '../http/exchange.js';
import { refuseForeignOrigin } from '../http/origin.js';
import type { EventSource, Port, ServerSetup } from '../setup.js';
import { OpenConnection } from './open-connection.js';
import { admitterOf, type Admitted } from './handshake.js';
import { websocketRoutes } from './routes.js';

/** An SDK's endpoint may end in the stage. */
const CONNECTION_PATH = /^(?:\/[^/]+)?\/(?:@|%40)connections\/([^/]+)$/;

const apiError = (status: number, type: string, reason: string): Refusal =>
  new Refusal(jsonReply(status, { message: reason }, [['x-amzn-ErrorType', type]]), reason);

/** The `@connections` API. */
function manage(connections: Map<string, OpenConnection>, { method, path, body }: HttpRequest): Reply {
  const id = CONNECTION_PATH.exec(path)?.[1];
  if (id === undefined || !['POST', 'GET', 'DELETE'].includes(method)) {
    throw refusal(426, 'Upgrade Required', 'this port serves WebSockets and /@connections/{id}.');
  }
  const open = connections.get(unescape(id));
  if (!open?.isOpen) throw apiError(410, 'GoneException', 'The connection is gone.');
  if (method === 'GET') {
    const { handshake } = open.connection;
    return jsonReply(200, {
      connectedAt: new Date(handshake.time),
      lastActiveAt: new Date(open.lastActiveAt),
      identity: { sourceIp: handshake.sourceIp, userAgent: headerOf(handshake, 'user-agent') ?? null },
    });
  }
  if (method === 'POST') open.send(body, !isUtf8(body));
  else open.socket.close(1000, 'Connection Closed Normally');
  return { status: method === 'POST' ? 200 : 204, headers: [], body: '' };
}

export function create(setup: ServerSetup): EventSource {
  const routes = websocketRoutes(setup);
  const admit = admitterOf(setup, routes);
  const { connections } = setup.lasting;
  const admitted = new WeakMap<IncomingMessage, Admitted>();
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: WEBSOCKET_MESSAGE_BYTES,
    handleProtocols: (_offered, incoming) => admitted.get(incoming)?.subprotocol ?? false,
    verifyClient({ req: incoming }, decide) {
      const handshake = requestOf(incoming);
      admit({ id: `${randomBytes(11).toString('base64url')}=`, stage: setup.deployment.stage, handshake }).then(
        (connection) => {
          admitted.set(incoming, connection);
          decide(true);
        },
        (error: unknown) => {
          const { status, body } = replyToFailure(error, handshake, setup.reporter);
          decide(false, status, body.toString(), { 'Content-Type': 'application/json' });
        },
      );
    },
  });
  const port: Port = {
    option: 'websocketPort',
    listings: [...routes.values()].map(({ route, functionKey }) => ({ trigger: route, path: '', target: functionKey })),
    maxBytes: WEBSOCKET_MESSAGE_BYTES,
    tooLarge: () => apiError(413, 'PayloadTooLargeException', 'A message may have 128 KB at most.'),
    answer(request) {
      refuseForeignOrigin(request, setup.options);
      return manage(connections, request);
    },
    onUpgrade: (incoming, stream, head) =>
      server.handleUpgrade(incoming, stream, head, (socket) => {
        const connection = admitted.get(incoming) as Admitted;
        connections.set(connection.id, new OpenConnection(setup, routes, connection, socket));
        socket.on('close', () => connections.delete(connection.id));
        setup.reporter.line(`WebSocket ${connection.id} connected`);
      }),
  };
  return { ports: [port] };
}
