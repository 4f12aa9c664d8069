import { BlockList, isIP } from 'node:net';
import { headerOf, queryPairs, splitOnce, type HttpRequest } from '../../events/request.js';
import { fitsWildcards } from '../auth/policy.js';
import { listOf } from '../setup.js';

interface HeaderCondition {
  name: string;
  values: string | string[];
}

export interface Conditions {
  path?: string | string[];
  host?: string | string[];
  method?: string | string[];
  ip?: string | string[];
  header?: HeaderCondition | HeaderCondition[];
  query?: Record<string, unknown>;
}

const fitsAnyCase = (pattern: unknown, text: string): boolean =>
  fitsWildcards(String(pattern).toLowerCase(), text.toLowerCase());

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

function isInRange(range: string, address: string): boolean {
  const [network, bits] = splitOnce(range, '/');
  const list = new BlockList();
  if (bits === '') list.addAddress(network, familyOf(network));
  else list.addSubnet(network, Number(bits), familyOf(network));
  // Whether a client reaches localhost by IPv4 or IPv6 is chance.
  return (address === '::1' ? [address, '127.0.0.1'] : [address]).some((one) => list.check(one, familyOf(one)));
}

/** Every kind of condition must hold, and one value of each is enough. */
export function meetsConditions({ path, host, method, ip, header, query }: Conditions, request: HttpRequest): boolean {
  const any = <Item>(values: Item | Item[] | undefined, fits: (value: Item) => boolean): boolean =>
    values === undefined || listOf(values).some(fits);
  const hasHeader = ({ name, values }: HeaderCondition): boolean =>
    request.headers.some(
      ([given, text]) => given.toLowerCase() === name.toLowerCase() && any(values, (one) => fitsAnyCase(one, text)),
    );
  const hasParameter = ([key, value]: [string, unknown]): boolean =>
    queryPairs(request.query).some(([given, text]) => fitsAnyCase(key, given) && fitsAnyCase(value, text));
  return (
    any(path, (pattern) => fitsWildcards(pattern.replace(/^(?![/*])/, '/'), request.path)) &&
    any(method, (name) => name.toUpperCase() === request.method) &&
    any(host, (pattern) => fitsAnyCase(pattern, (headerOf(request, 'host') ?? '').replace(/:\d+$/, ''))) &&
    any(ip, (range) => isInRange(range, request.sourceIp)) &&
    any<[string, unknown]>(query && Object.entries(query), hasParameter) &&
    listOf(header).every(hasHeader)
  );
}
