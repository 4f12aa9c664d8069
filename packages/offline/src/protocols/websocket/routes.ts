import { atJsonPath } from '@stagekit/core/internal/util/json-path';
import { parseJson } from '../../events/reply.js';
import type { AuthorizerReference } from '../auth/local-authorizer.js';
import { eventsOf, type ServerSetup } from '../setup.js';

interface WebsocketEvent {
  route: string;
  routeResponseSelectionExpression?: string;
  authorizer?: string | (AuthorizerReference & { identitySource?: string | string[] });
}

export type Routes = Map<string, WebsocketEvent & { functionKey: string }>;

export const websocketRoutes = ({ service }: ServerSetup): Routes =>
  new Map(
    eventsOf<string | WebsocketEvent>(service, 'websocket').map(({ functionKey, event }) => {
      const route = typeof event === 'string' ? { route: event } : event;
      return [route.route, { ...route, functionKey }];
    }),
  );

/** Evaluates a selection expression, such as `$request.body.action` or `${request.body.a}/${request.body.b}`. */
export function selectRoute(expression: string, message: string): string {
  const body = parseJson(message);
  return expression.replace(
    /\$\{request\.body([^}]*)\}|\$request\.body(\S*)/g,
    (_all, inner?: string, bare?: string) => {
      const value = atJsonPath(body, `$${inner ?? bare ?? ''}`);
      return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
    },
  );
}
