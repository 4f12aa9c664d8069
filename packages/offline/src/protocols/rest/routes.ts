import { normalPath } from '../http/router.js';
import type { AuthorizerReference } from '../auth/local-authorizer.js';
import { assertRoute, eventsOf, type ServerSetup } from '../setup.js';

export interface RestAuthorizer extends AuthorizerReference {
  identitySource?: string;
  identityValidationExpression?: string;
  resultTtlInSeconds?: number | string;
  claims?: string[];
}

export interface CorsSettings {
  origin?: string;
  origins?: string[];
  headers?: string | string[];
  methods?: string[];
  allowCredentials?: boolean;
  maxAge?: number;
  cacheControl?: string;
}

type Texts = Record<string, string>;

/** An `http` event as the framework accepts it. */
export interface HttpEvent {
  method: string;
  path: string;
  integration?: string;
  operationId?: string;
  async?: boolean;
  private?: boolean;
  timeoutInMillis?: number;
  cors?: boolean | CorsSettings;
  authorizer?: string | RestAuthorizer;
  request?: {
    uri?: unknown;
    method?: string;
    passThrough?: string;
    contentHandling?: string;
    template?: Record<string, string | null>;
    schemas?: Record<string, unknown>;
    parameters?: Partial<Record<'querystrings' | 'headers', Record<string, boolean | { required?: boolean }>>>;
  };
  response?: {
    headers?: Texts;
    template?: string;
    contentHandling?: string;
    statusCodes?: Record<string, { pattern?: string; headers?: Texts; template?: string | Texts }>;
  };
  // These three are spellings that only serverless-offline reads.
  requestTemplates?: Texts;
  responseParameters?: Texts;
  responses?: Record<
    string,
    { statusCode?: number | string; selectionPattern?: string; responseParameters?: Texts; responseTemplates?: Texts }
  >;
}

export interface RestRoute extends HttpEvent {
  functionKey: string;
  /** As in `GET /orders/{id}`. */
  label: string;
  /** `AWS_PROXY`, `AWS`, `MOCK`, `HTTP_PROXY` or `HTTP`. */
  integration: string;
}

export function restRoute(functionKey: string, written: string | HttpEvent): RestRoute {
  const [word = '', rest = ''] = typeof written === 'string' ? written.trim().split(/\s+/) : [];
  const event: HttpEvent = typeof written === 'string' ? { method: word, path: rest } : written;
  assertRoute('http', functionKey, event.method, event.path);
  const method = event.method === '*' ? 'ANY' : event.method.toUpperCase();
  const path = normalPath(event.path);
  const kind = event.integration ?? (event.async ? 'AWS' : 'AWS_PROXY');
  const integration = kind.toUpperCase().replace('-', '_').replace('LAMBDA', 'AWS');
  return { ...event, functionKey, method, path, integration, label: `${method} ${path}` };
}

export const restRoutes = ({ service }: ServerSetup): RestRoute[] =>
  eventsOf<string | HttpEvent>(service, 'http').map(({ functionKey, event }) => restRoute(functionKey, event));
