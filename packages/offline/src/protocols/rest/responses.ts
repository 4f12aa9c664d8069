// The integration responses of a non-proxy route, as the framework would deploy them.
import { atJsonPath } from '@stagekit/core/internal/util/json-path';
import { headerPair, parseJson } from '../../events/reply.js';
import type { Pair } from '../../events/request.js';
import { javaPattern } from './java.js';
import type { RestRoute } from './routes.js';

export interface IntegrationResponse {
  status: number;
  /** Without one, this is the default response. */
  pattern?: RegExp;
  /** Header names, each with the expression of its value. */
  headers: Record<string, string>;
  templates: Record<string, string>;
}

type StatusCodes = NonNullable<NonNullable<RestRoute['response']>['statusCodes']>;

const ALSO: Record<number, string> = { 500: '|Process exited before completing', 504: '|Task timed out after' };
const DEFAULT_STATUS_CODES: StatusCodes = Object.fromEntries(
  [400, 401, 403, 404, 422, 500, 502, 504].map((code) => [
    code,
    { pattern: `(?s).*(\\[${code}\\]${ALSO[code] ?? ''}).*` },
  ]),
);

const headerNames = (parameters: Record<string, string> = {}): Record<string, string> =>
  Object.fromEntries(
    Object.entries(parameters).map(([key, value]) => [key.replace('method.response.header.', ''), value]),
  );

const asTemplates = (template?: string | Record<string, string>): Record<string, string> =>
  typeof template === 'string' ? { 'application/json': template } : { ...template };

export function integrationResponses(route: RestRoute): IntegrationResponse[] {
  const { response = {}, label } = route;
  const patternOf = (pattern?: string): RegExp | undefined =>
    pattern ? javaPattern(pattern, `status code pattern of ${label}`) : undefined;
  const headers = { ...response.headers, ...headerNames(route.responseParameters) };
  const templates = asTemplates(response.template);
  const older = Object.entries(route.responses ?? {}).map(([key, own]) => ({
    status: Number(own.statusCode ?? 200),
    pattern: key === 'default' ? undefined : patternOf(own.selectionPattern ?? key),
    headers: { ...headers, ...headerNames(own.responseParameters) },
    templates: { ...templates, ...own.responseTemplates },
  }));
  const written = Object.entries(response.statusCodes ?? DEFAULT_STATUS_CODES).map(([status, own]) => ({
    status: Number(status),
    pattern: patternOf(own.pattern),
    headers: { ...headers, ...own.headers },
    templates: { ...templates, ...asTemplates(own.template) },
  }));
  return [...older, ...written, { status: 200, headers, templates }];
}

/** Patterns are tried on the error's message, which is empty for a result. */
export function selectResponse(responses: IntegrationResponse[], errorMessage = ''): IntegrationResponse {
  const selected = responses.find(({ pattern }) => pattern?.test(errorMessage));
  return selected ?? (responses.find(({ pattern }) => !pattern) as IntegrationResponse);
}

function valueOf(expression: string, body: string, context: object): unknown {
  const [, source, path = ''] = /^(integration\.response\.\w+|context|stageVariables)(\..+)?$/.exec(expression) ?? [];
  if (source === undefined) return expression.replace(/^'(.*)'$/s, '$1');
  if (source === 'context') return atJsonPath(context, `$${path}`);
  if (source !== 'integration.response.body') return undefined;
  return path === '' ? body : atJsonPath(parseJson(body), `$${path}`);
}

/** The headers of a response, each a 'constant' or taken from the result. One whose source is absent is left out. */
export function mappedHeaders({ headers }: IntegrationResponse, body: string, context: object): Pair[] {
  return Object.entries<unknown>(headers).flatMap(([name, expression]) => {
    const value = valueOf(String(expression), body, context);
    if (value === undefined || value === null) return [];
    return [headerPair(name, typeof value === 'object' ? JSON.stringify(value) : value)];
  });
}
