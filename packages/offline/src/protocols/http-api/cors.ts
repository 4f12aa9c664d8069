import type { Reply } from '../../events/reply.js';
import { headerOf, type HttpRequest, type Pair } from '../../events/request.js';
import { fitsWildcards } from '../auth/policy.js';
import { DEFAULT_CORS_HEADERS } from '../rest/cors.js';
import { commaList, listOf } from '../setup.js';

export interface WrittenCors {
  allowedOrigins?: string | string[];
  allowedHeaders?: string | string[];
  allowedMethods?: string | string[];
  exposedResponseHeaders?: string | string[];
  allowCredentials?: boolean;
  maxAge?: number;
}

const ALL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'HEAD', 'DELETE'];

export const isPreflight = (request: HttpRequest): boolean =>
  request.method === 'OPTIONS' && !!headerOf(request, 'origin') && !!headerOf(request, 'access-control-request-method');

function corsHeaders(cors: WrittenCors, routeMethods: string[], request: HttpRequest): Pair[] {
  const origin = headerOf(request, 'origin');
  const origins = listOf(cors.allowedOrigins ?? '*');
  if (origin === undefined || !origins.some((allowed) => fitsWildcards(allowed, origin))) return [];
  const headers: Pair[] = [['Access-Control-Allow-Origin', origins.includes('*') ? '*' : origin]];
  if (cors.allowCredentials) headers.push(['Access-Control-Allow-Credentials', 'true']);
  const exposed = listOf(cors.exposedResponseHeaders).join(',');
  if (exposed) headers.push(['Access-Control-Expose-Headers', exposed]);
  if (!isPreflight(request)) return headers;

  const inferred = ['OPTIONS', ...routeMethods.flatMap((method) => (method === 'ANY' ? ALL_METHODS : method))];
  const methods = [...new Set(listOf(cors.allowedMethods ?? inferred))];
  const names = listOf(cors.allowedHeaders ?? DEFAULT_CORS_HEADERS).map((name) => name.toLowerCase());
  const allows = (allowed: string[], asked?: string): boolean =>
    commaList(asked).every((one) => allowed.some((pattern) => fitsWildcards(pattern, one)));
  const asksForAllowed =
    allows(methods, headerOf(request, 'access-control-request-method')) &&
    allows(names, headerOf(request, 'access-control-request-headers')?.toLowerCase());
  if (!asksForAllowed) return [];
  headers.push(['Access-Control-Allow-Methods', methods.join(',')], ['Access-Control-Allow-Headers', names.join(',')]);
  if (cors.maxAge !== undefined) headers.push(['Access-Control-Max-Age', String(cors.maxAge)]);
  return headers;
}

/** An HTTP API with CORS settings replaces whatever CORS headers the function has set. */
export function withApiCors(reply: Reply, cors: WrittenCors, routeMethods: string[], request: HttpRequest): Reply {
  const own = reply.headers.filter(([name]) => !/^access-control-/i.test(name));
  return { ...reply, headers: [...own, ...corsHeaders(cors, routeMethods, request)] };
}
