// Sends a handler's requests for AWS to the local endpoint, where its SDK could not be told of that.
import type http from 'node:http';
import type https from 'node:https';

const AWS_HOST = /\.amazonaws\.com(\.cn)?$/;
const BUCKET_HOST = /^(.+)\.s3[.-](?:[\w-]+\.)*amazonaws\.com/;

/** A request for AWS that is signed with the made-up key, pointed at the local endpoint. */
function redirected(options: https.RequestOptions): http.RequestOptions | undefined {
  const { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID: key } = process.env;
  const host = options.hostname ?? options.host ?? '';
  if (endpoint === undefined || key === undefined || !AWS_HOST.test(host)) return undefined;
  const headers = Object.entries(options.headers ?? {}) as [string, string][];
  if (!headers.some(([name, value]) => /^authorization$/i.test(name) && value.includes(key))) return undefined;
  const bucket = BUCKET_HOST.exec(host)?.[1];
  const { hostname, port } = new URL(endpoint);
  return {
    hostname,
    port,
    method: options.method,
    path: (bucket === undefined ? '' : `/${bucket}`) + (options.path ?? '/'),
    headers: Object.fromEntries(headers.filter(([name]) => !/^host$/i.test(name))),
  };
}

/** What takes the place of `https.request`. */
export const redirecting =
  (secure: typeof https.request, plain: typeof http.request): typeof https.request =>
  (first: https.RequestOptions | string | URL, ...rest: unknown[]) => {
    const local = typeof first === 'string' || first instanceof URL ? undefined : redirected(first);
    return local ? plain(local, ...(rest as [])) : secure(first, ...(rest as []));
  };
