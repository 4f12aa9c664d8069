import { valueAt } from '@stagekit/core/internal';
import { headerPair, parseJson, refusal } from '../../events/reply.js';
import { headerOf, type Pair } from '../../events/request.js';
import { connectAuthorizerEvent, connectEvent, type Connection } from '../../events/websocket.js';
import { REST_TIMEOUT_MS } from '../../limits.js';
import { authorizerOverride, executeArn, identitiesOf } from '../auth/identity.js';
import { flatContext, LambdaAuthorizer } from '../auth/lambda-authorizer.js';
import { authorizerObject, localAuthorizer } from '../auth/local-authorizer.js';
import { integrate } from '../http/integration.js';
import { listOf, type ServerSetup } from '../setup.js';
import type { Routes } from './routes.js';

export const GATEWAY_TIMEOUT = { ms: REST_TIMEOUT_MS, status: 504, message: 'Endpoint request timed out' };

export type Admitted = Connection & { subprotocol?: string };

function guardOf(setup: ServerSetup, routes: Routes): ((connection: Connection) => Promise<unknown>) | undefined {
  const written = routes.get('$connect')?.authorizer;
  if (!written || setup.options.noAuth) return undefined;
  const settings = authorizerObject(written);
  const functionKey = localAuthorizer(setup, settings, '$connect');
  if (functionKey === undefined) return undefined;
  const authorizer = new LambdaAuthorizer(setup, { functionKey, ttlSeconds: 0 });
  const sources = listOf(settings.identitySource ?? 'route.request.header.Auth');
  return async (connection) => {
    const identities = identitiesOf(sources, connection.handshake, () => connectEvent(connection).requestContext);
    const arn = executeArn(setup.deployment, connection.stage, '$connect');
    return flatContext(await authorizer.authorize(arn, identities, () => connectAuthorizerEvent(connection, arn)));
  };
}

/** A function that runs the authorizer and `$connect`, either of which may refuse the connection. */
export function admitterOf(setup: ServerSetup, routes: Routes): (connection: Connection) => Promise<Admitted> {
  const guard = guardOf(setup, routes);
  const functionKey = routes.get('$connect')?.functionKey;
  return async (asking) => {
    const context = await guard?.(asking);
    const connection = { ...asking, authorizer: authorizerOverride(setup, asking.handshake) ?? context };
    if (functionKey === undefined) return connection;
    const { json, error } = await integrate(
      setup,
      functionKey,
      JSON.stringify(connectEvent(connection)),
      GATEWAY_TIMEOUT,
    );
    if (error) throw refusal(502, 'Internal server error');
    const result = parseJson(json);
    const status = Number(valueAt(result, 'statusCode') ?? 200);
    if (!(status >= 200 && status < 300)) {
      throw refusal(status >= 300 && status < 600 ? status : 502, 'Forbidden', `$connect answered ${status}.`);
    }
    const written = Object.entries(valueAt(result, 'headers') ?? {}).filter(([, value]) => typeof value === 'string');
    const headers: Pair[] = written.map(([name, value]) => headerPair(name, value));
    return { ...connection, subprotocol: headerOf({ headers }, 'sec-websocket-protocol') };
  };
}
