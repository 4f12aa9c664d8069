import { randomUUID } from 'node:crypto';
import { valueAt } from '@stagekit/core/internal';
import type { WebSocket } from 'ws';
import { parseJson, Refusal } from '../../events/reply.js';
import { disconnectEvent, messageEvent, type Connection, type Occasion } from '../../events/websocket.js';
import { integrate } from '../http/integration.js';
import type { Site } from '../site.js';
import { PATIENCE } from './handshake.js';
import { selectRoute, type Routes } from './routes.js';

const occasionOf = (routeKey: string): Occasion => ({ id: randomUUID(), time: Date.now(), routeKey });

/** One open connection: its messages, its time limits and its end. */
export class Conversation {
  readonly connection: Connection;
  readonly socket: WebSocket;
  lastActiveAt = Date.now();
  readonly #site: Site;
  readonly #routes: Routes;
  readonly #idleTimer: NodeJS.Timeout;

  constructor(site: Site, routes: Routes, connection: Connection, socket: WebSocket) {
    [this.#site, this.#routes, this.connection, this.socket] = [site, routes, connection, socket];
    const goAway = (): void => socket.close(1001, 'Going away');
    const hardTimer = setTimeout(goAway, site.options.webSocketHardTimeout * 1000);
    this.#idleTimer = setTimeout(goAway, site.options.webSocketIdleTimeout * 1000);
    socket
      .on('error', ({ message }) => site.reporter.warning(`WebSocket ${connection.id}: ${message}.`))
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
        const event = disconnectEvent(connection, occasionOf('$disconnect'), code, reason.toString());
        if (route) void site.fleet.invoke(route.functionKey, JSON.stringify(event));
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

  #markActive(): void {
    this.lastActiveAt = Date.now();
    this.#idleTimer.refresh();
  }

  async #receive(message: string): Promise<void> {
    const site = this.#site;
    const complain = (text: string, requestId: string): void =>
      this.send(JSON.stringify({ message: text, connectionId: this.connection.id, requestId }));
    const expression = site.service.provider.websocketsApiRouteSelectionExpression;
    const selected = selectRoute(typeof expression === 'string' ? expression : '$request.body.action', message);
    // A client must not reach $connect or $disconnect by naming them.
    const route = (selected.startsWith('$') ? undefined : this.#routes.get(selected)) ?? this.#routes.get('$default');
    const occasion = occasionOf(route?.route ?? '');
    if (!route) {
      complain('Forbidden', occasion.id);
      return;
    }
    site.reporter.line(`WebSocket ${route.route} runs ${route.functionKey}`);
    try {
      const event = JSON.stringify(messageEvent(this.connection, occasion, message));
      const { json, error } = await integrate(site, route.functionKey, event, PATIENCE);
      if (error) {
        complain('Internal server error', occasion.id);
        return;
      }
      const body = valueAt(parseJson(json), 'body');
      if (route.routeResponseSelectionExpression && typeof body === 'string') this.send(body);
    } catch (error) {
      complain(error instanceof Refusal ? PATIENCE.message : 'Internal server error', occasion.id);
    }
  }
}
