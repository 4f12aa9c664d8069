// REST and HTTP APIs share one port.
import { Refusal, refusal, type Reply } from '../events/reply.js';
import type { HttpRequest, Pair } from '../events/request.js';
import { GATEWAY_PAYLOAD_BYTES } from '../limits.js';
import { httpApi } from './http-api/api.js';
import { FIXED_RANK, normalPath, pathBelow, type Match } from './http/router.js';
import { restApi } from './rest/api.js';
import type { EventSource, Listing, Port, ServerSetup } from './setup.js';

export type Serve = (request: HttpRequest, parameters: Record<string, string>) => Reply | Promise<Reply>;

export interface Api {
  listings: Listing[];
  match(request: HttpRequest, path: string): Match<Serve> | undefined;
}

/** The path that a printed address starts with. */
export const basePath = ({ options, deployment }: ServerSetup, hasStage: boolean): string =>
  normalPath(options.prefix ?? '').replace(/\/$/, '') +
  (hasStage && !options.noPrependStageInUrl ? `/${deployment.stage}` : '');

const withOneSlash = (path: string): string => (path.startsWith('//') ? path.replace(/^\/+/, '/') : path);

const secured = ([name, value]: Pair): Pair =>
  name.toLowerCase() === 'set-cookie' && !/;\s*secure\s*(;|$)/i.test(value)
    ? [name, `${value}; Secure`]
    : [name, value];

function noteDuplicateRoutes({ notice }: ServerSetup, listings: Listing[]): void {
  const targets = new Map<string, string>();
  for (const { trigger, path, target } of listings) {
    const route = `${trigger} ${path.replace(/\{[^}+]*/g, '{')}`;
    const first = targets.get(route);
    if (first === undefined) targets.set(route, target);
    else notice(`${trigger} ${path} of "${target}" is never reached: "${first}" has the same route.`);
  }
}

export async function create(setup: ServerSetup): Promise<EventSource> {
  const { options, deployment } = setup;
  const [rest, http] = [await restApi(setup), httpApi(setup)];
  const [prefix, stage] = [normalPath(options.prefix ?? ''), `/${deployment.stage}`];

  // A REST API drops doubled slashes before the stage and right after it.
  const belowStage = (path: string): string | undefined => {
    const below = pathBelow(withOneSlash(path), stage);
    return below && withOneSlash(below);
  };
  const find = (request: HttpRequest, path: string): [Match<Serve>, Partial<HttpRequest>] | undefined => {
    const below = belowStage(path);
    const stagedPlace = { path: below, stagedPath: withOneSlash(path) };
    const staged = below === undefined ? undefined : rest.match(request, below);
    if (staged && below && !options.noPrependStageInUrl) return [staged, stagedPlace];
    const [ofHttp, bare] = [http.match(request, path), rest.match(request, path)];
    // Where addresses have the stage, a route's parameter must not take it for its value.
    const takesStage = below !== undefined && !options.noPrependStageInUrl && !bare?.rank.startsWith(FIXED_RANK);
    const ofRest = takesStage ? undefined : bare;
    const best = ofHttp && ofRest && ofRest.rank < ofHttp.rank ? ofRest : (ofHttp ?? ofRest);
    if (best) return [best, { path }];
    return staged && below ? [staged, stagedPlace] : undefined;
  };

  const isForRest = ({ path }: HttpRequest): boolean =>
    rest.listings.length > 0 && (http.listings.length === 0 || belowStage(pathBelow(path, prefix) ?? '') !== undefined);

  const tooLarge = async (request: HttpRequest): Promise<Refusal> => {
    const refused = refusal(413, 'Request Too Long', "the body is over API Gateway's limit of 10 MB.");
    return isForRest(request) ? new Refusal(await rest.refuse(request, refused)) : refused;
  };

  const answer = (request: HttpRequest): Reply | Promise<Reply> => {
    const path = pathBelow(request.path, prefix);
    const found = path === undefined ? undefined : find(request, path);
    if (found) return found[0].target({ ...request, ...found[1] }, found[0].parameters);
    const reason = 'no route matches.';
    if (!isForRest(request)) throw refusal(404, 'Not Found', reason);
    return rest.refuse(
      request,
      refusal(403, 'Missing Authentication Token', reason).as('MISSING_AUTHENTICATION_TOKEN'),
    );
  };

  const answerSecurely = async (request: HttpRequest): Promise<Reply> => {
    const reply = await answer(request);
    return { ...reply, headers: reply.headers.map(secured) };
  };

  const below = (base: string, { listings }: Api): Listing[] =>
    listings.map((listing) => ({ ...listing, path: base + listing.path }));
  noteDuplicateRoutes(setup, rest.listings);
  noteDuplicateRoutes(setup, http.listings);
  const port: Port = {
    option: 'httpPort',
    listings: [...below(basePath(setup, true), rest), ...below(basePath(setup, false), http)],
    maxBytes: GATEWAY_PAYLOAD_BYTES,
    tooLarge,
    answer: options.enforceSecureCookies ? answerSecurely : answer,
  };
  return { ports: [port] };
}
