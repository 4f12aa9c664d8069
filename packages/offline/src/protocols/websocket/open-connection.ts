import { randomUUID } from 'node:crypto';
import { valueAt } from '@stagekit/core/internal';
import type { WebSocket } from 'ws';
import { parseJson, Refusal } from '../../events/reply.js';
import { disconnectEvent, messageEvent, type Connection, type SocketEvent } from '../../events/websocket.js';
import { integrate } from '../http/integration.js';
import type { ServerSetup } from '../setup.js';
import { GATEWAY_TIMEOUT } from './handshake.js';
import { selectRoute, type Routes } from './routes.js';

const socketEventOf = (routeKey: string): SocketEvent => ({ id: randomUUID(), time: Date.now(), routeKey });

/** One open connection: its messages, its time limits and its end. */
export class OpenConnection {
  readonly connection: Connection;
  readonly socket: WebSocket;
  lastActiveAt = Date.now();
  readonly #setup: ServerSetup;
  readonly #routes: Routes;
  readonly #idleTimer: NodeJS.Timeout;

  constructor(setup: ServerSetup, routes: Routes, connection: Connection, socket: WebSocket) {
    [this.#setup, this.#routes, this.connection, this.socket] = [setup, routes, connection, socket];
    const goAway = (): void => this.goAway();
    const hardTimer = setTimeout(goAway, setup.options.webSocketHardTimeout * 1000);
    this.#idleTimer = setTimeout(goAway, setup.options.webSocketIdleTimeout * 1000);
    socket
      .on('error', ({ message }) => setup.reporter.warning(`WebSocket ${connection.id}: ${message}.`))
      .on('ping', () => this.#markActive())
      .on('message', (data: Buffer, isBinary) => {
        this.#markActive();
        if (isBinary) socket.close(1003, 'Binary is not supported');
        else void this.#receive(data.toString());
      })
      .on('close', (code, reason) => {
        clearTimeout(hardTimer);
        clearTimeout(this.#idleTimer);
        const route = routes.get('$disconnect');
        const event = disconnectEvent(connection, socketEventOf('$disconnect'), code, reason.toString());
        if (route) void setup.fleet.invoke(route.functionKey, JSON.stringify(event));
      });
  }

  get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  send(data: string | Buffer, binary = false): void {
    if (!this.isOpen) return;
    this.#markActive();
    this.socket.send(data, { binary });
  }

  goAway(): void {
    this.socket.close(1001, 'Going away');
  }

  #markActive(): void {
    this.lastActiveAt = Date.now();
    this.#idleTimer.refresh();
  }

  async #receive(message: string): Promise<void> {
    const setup = this.#setup;
    const complain = (text: string, requestId: string): void =>
      this.send(JSON.stringify({ message: text, connectionId: this.connection.id, requestId }));
    const expression = setup.service.provider.websocketsApiRouteSelectionExpression;
    const selected = selectRoute(typeof expression === 'string' ? expression : '$request.body.action', message);
    // A client must not reach $connect or $disconnect by naming them.
    const route = (selected.startsWith('$') ? undefined : this.#routes.get(selected)) ?? this.#routes.get('$default');
    const socketEvent = socketEventOf(route?.route ?? '');
    if (!route) {
      complain('Forbidden', socketEvent.id);
      return;
    }
    setup.reporter.line(`WebSocket ${route.route} runs ${route.functionKey}`);
    try {
      const event = JSON.stringify(messageEvent(this.connection, socketEvent, message));
      const { json, error } = await integrate(setup, route.functionKey, event, GATEWAY_TIMEOUT);
      if (error) {
        complain('Internal server error', socketEvent.id);
        return;
      }
      const body = valueAt(parseJson(json), 'body');
      if (route.routeResponseSelectionExpression && typeof body === 'string') this.send(body);
    } catch (error) {
      complain(error instanceof Refusal ? GATEWAY_TIMEOUT.message : 'Internal server error', socketEvent.id);
    }
  }
}
