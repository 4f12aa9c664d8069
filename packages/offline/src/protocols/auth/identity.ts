import { isRecord, StagekitError, valueAt } from '@stagekit/core/internal';
import { API_ID, arnOf, type Deployment } from '../../events/deployment.js';
import { parseJson, refusal } from '../../events/reply.js';
import { headerOf, queryPairs, type HttpRequest } from '../../events/request.js';
import type { ServerSetup } from '../setup.js';

export const executeArn = (deployment: Deployment, stage: string, route: string): string =>
  arnOf(deployment, 'execute-api', `${API_ID}/${stage}/${route}`);

/** The value of a source such as `method.request.header.X`, `$request.querystring.x` or `$context.routeKey`. */
function identityFrom(source: string, request: HttpRequest, context: () => unknown): string | undefined {
  const [, place, name = ''] = /^\$?(?:method\.|route\.)?(?:request\.)?(\w+)\.(.+)$/.exec(source.trim()) ?? [];
  if (place === 'header') return headerOf(request, name.toLowerCase());
  if (place === 'querystring') return queryPairs(request.query).findLast(([key]) => key === name)?.[1];
  const value = place === 'context' ? valueAt(context(), ...name.split('.')) : undefined;
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}

/** The values of all sources. If one is missing, the request is refused before any authorizer runs. */
export function identitiesOf(sources: string[], request: HttpRequest, context: () => unknown): string[] {
  return sources.map((source) => {
    const value = identityFrom(source, request, context);
    if (!value) throw refusal(401, 'Unauthorized', `the identity source ${source} is missing.`);
    return value;
  });
}

/** The claims of a JSON Web Token, with or without "Bearer". The signature is not looked at. */
export function claimsOf(token = ''): Record<string, unknown> | undefined {
  const parts = token.replace(/^Bearer\s+/i, '').split('.');
  const claims = parts.length === 3 ? parseJson(Buffer.from(parts[1] ?? '', 'base64url').toString()) : undefined;
  return isRecord(claims) ? claims : undefined;
}

/** The shell's variables with which a developer stands in for a caller. */
export function identityOverrides(): ServerSetup['overrides'] {
  const given = Object.entries(process.env).filter(
    ([name, value]) => value && /^(SLS_|AUTHORIZER$|PRINCIPAL_ID$)/.test(name),
  );
  const overrides = Object.fromEntries(given);
  if (overrides.AUTHORIZER === undefined || parseJson(overrides.AUTHORIZER) !== undefined) return overrides;
  const message = 'The variable AUTHORIZER is not valid JSON. Set it as in {"principalId":"123"}, or unset it.';
  throw new StagekitError('OFFLINE_INVALID_AUTHORIZER', message);
}

/** What a developer has put in the place of an authorizer's context. */
export function authorizerOverride({ overrides }: ServerSetup, request: HttpRequest): unknown {
  const header = headerOf(request, 'sls-offline-authorizer-override');
  const override = parseJson(header ?? overrides.AUTHORIZER);
  if (header === undefined || override !== undefined) return override;
  throw refusal(400, 'The header sls-offline-authorizer-override is not valid JSON.');
}
