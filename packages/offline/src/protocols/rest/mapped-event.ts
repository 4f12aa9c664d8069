// The event of a non-proxy integration that has no template of its own.
import { isRecord, valueAt } from '@stagekit/core/internal';
import { decoded, lastValues, queryPairs } from '../../events/request.js';
import { restContext, type Caller, type Routed } from '../../events/rest.js';
import { textOf } from './java.js';

export type Parameters = Record<'path' | 'querystring' | 'header', Record<string, string>>;

export const parametersOf = ({ request, parameters }: Routed): Parameters => ({
  path: decoded(parameters),
  querystring: lastValues(queryPairs(request.query)),
  header: lastValues(request.headers),
});

function asTextMap(values: unknown): Record<string, string> {
  const entries = Object.entries(isRecord(values) ? values : {}).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([key, value]) => [key, textOf(value)]));
}

/** What the framework's default request templates give beside `body`. `claims` are Cognito claims to include. */
export function defaultMappedEvent(routed: Routed, caller: Caller, claims: string[]): object {
  const { path, querystring, header } = parametersOf(routed);
  const claimed = [...claims, 'sub'].map((claim): [string, string] => [
    claim.replace(/^custom:/, ''),
    textOf(valueAt(caller.authorizer, 'claims', claim)),
  ]);
  return {
    method: routed.request.method,
    principalId: textOf(valueAt(caller.authorizer, 'principalId')),
    stage: routed.stage,
    cognitoPoolClaims: Object.fromEntries(claimed),
    enhancedAuthContext: asTextMap(caller.authorizer),
    headers: header,
    query: querystring,
    path,
    identity: asTextMap(restContext(routed, caller).identity),
    stageVariables: {},
    requestPath: routed.resource,
  };
}
