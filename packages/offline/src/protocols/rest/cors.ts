import type { Reply } from '../../events/reply.js';
import type { Pair } from '../../events/request.js';
import type { Options } from '../../options.js';
import { fitsWildcards } from '../auth/policy.js';
import { commaList, listOf } from '../setup.js';
import type { RestRoute } from './routes.js';

export type CorsOptions = Pick<Options, Extract<keyof Options, `cors${string}`>>;

export interface Cors {
  origins: string[];
  headers: string[];
  methods: string[];
  exposed?: string;
  allowCredentials?: boolean;
  maxAge?: number;
  cacheControl?: string;
  /** Whether responses get the headers too. A proxy integration's do not on AWS: they are the handler's to set. */
  marksResponses: boolean;
}

/** What the framework allows unless told otherwise. */
export const DEFAULT_CORS_HEADERS = commaList(
  'Content-Type,X-Amz-Date,Authorization,X-Api-Key,X-Amz-Security-Token,X-Amz-User-Agent,X-Amzn-Trace-Id',
);

export function corsOf({ cors, method, integration }: RestRoute, options: CorsOptions): Cors | undefined {
  if (!cors) return undefined;
  const methods = ['OPTIONS', ...(method === 'ANY' ? ['DELETE', 'GET', 'HEAD', 'PATCH', 'POST', 'PUT'] : [method])];
  const isMapped = !integration.endsWith('PROXY');
  if (cors !== true) {
    return {
      ...cors,
      origins: cors.origins ?? commaList(cors.origin ?? '*'),
      headers: listOf(cors.headers ?? DEFAULT_CORS_HEADERS),
      methods: [...methods, ...listOf(cors.methods)],
      marksResponses: isMapped,
    };
  }
  const { corsAllowOrigin, corsAllowHeaders, corsExposedHeaders, corsDisallowCredentials } = options;
  const isSet = (corsAllowOrigin ?? corsAllowHeaders ?? corsExposedHeaders ?? corsDisallowCredentials) !== undefined;
  return {
    origins: commaList(corsAllowOrigin ?? '*'),
    headers: corsAllowHeaders === undefined ? DEFAULT_CORS_HEADERS : commaList(corsAllowHeaders),
    methods,
    exposed: corsExposedHeaders,
    allowCredentials: corsDisallowCredentials === false,
    marksResponses: isMapped || isSet,
  };
}

function originHeaders({ origins, allowCredentials }: Cors, origin = ''): Pair[] {
  // A browser refuses a star beside credentials, so for those the origin is named.
  const isNamed = origins.some((allowed) => (allowed !== '*' || allowCredentials) && fitsWildcards(allowed, origin));
  const allowed: Pair = ['Access-Control-Allow-Origin', isNamed && origin ? origin : (origins[0] ?? '*')];
  return allowCredentials ? [allowed, ['Access-Control-Allow-Credentials', 'true']] : [allowed];
}

/** The one preflight answer of a path, from the settings of all its routes. */
export function preflightReply(all: Cors[], origin?: string): Reply {
  const union = (key: 'origins' | 'headers' | 'methods'): string[] => [...new Set(all.flatMap((cors) => cors[key]))];
  const allowCredentials = all.some((cors) => cors.allowCredentials);
  const merged = { ...(Object.assign({}, ...all) as Cors), origins: union('origins'), allowCredentials };
  const headers: Pair[] = [
    ...originHeaders(merged, origin),
    ['Access-Control-Allow-Headers', union('headers').join(',')],
    ['Access-Control-Allow-Methods', union('methods').join(',')],
  ];
  if (merged.maxAge) headers.push(['Access-Control-Max-Age', String(merged.maxAge)]);
  if (merged.cacheControl) headers.push(['Cache-Control', merged.cacheControl]);
  return { status: 200, headers, body: '', isMocked: true };
}

/** Adds the headers that the response does not have already. */
export function withCors(reply: Reply, cors: Cors, origin?: string): Reply {
  const added = originHeaders(cors, origin);
  if (cors.exposed) added.push(['Access-Control-Expose-Headers', cors.exposed]);
  const present = new Set(reply.headers.map(([name]) => name.toLowerCase()));
  return { ...reply, headers: [...reply.headers, ...added.filter(([name]) => !present.has(name.toLowerCase()))] };
}
