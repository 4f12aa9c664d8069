// A browser lets any page send a POST to localhost. It names the page in Origin, which SDKs and the CLI never send.
import { refusal } from '../../events/reply.js';
import { headerOf, type HttpRequest } from '../../events/request.js';
import type { Options } from '../../options.js';
import { fitsWildcards } from '../auth/policy.js';
import { commaList, listOf } from '../setup.js';

const LOOPBACK = /^https?:\/\/(([\w-]+\.)*localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;

export function isAllowedOrigin(origin: string, allowed: Options['allowedOrigins']): boolean {
  const patterns = listOf(allowed).flatMap((entry) => commaList(entry));
  return LOOPBACK.test(origin) || patterns.some((pattern) => fitsWildcards(pattern.replace(/\/$/, ''), origin));
}

export function refuseForeignOrigin(request: HttpRequest, { allowedOrigins }: Options): void {
  const origin = headerOf(request, 'origin');
  if (origin === undefined || isAllowedOrigin(origin, allowedOrigins)) return;
  const reason = `a page of ${JSON.stringify(origin)} may not call this port. To allow it, add it to allowedOrigins.`;
  throw refusal(403, 'Forbidden', reason);
}
