// What a REST API does to every request and response, whatever the route: its headers, its ids and compression.
import { deflateSync, gunzipSync, gzipSync, inflateSync } from 'node:zlib';
import { codeOf, valueAt } from '@stagekit/core/internal';
import { extendedIdOf, traceOf, traceRoot } from '../../events/ids.js';
import { Refusal, refusal, type Reply } from '../../events/reply.js';
import { headerOf, isListedType, mediaTypeOf, type HttpRequest, type Pair } from '../../events/request.js';
import type { Routed } from '../../events/rest.js';
import { GATEWAY_PAYLOAD_BYTES } from '../../limits.js';
import { replyToFailure } from '../http/exchange.js';
import { commaList, type ServerSetup } from '../setup.js';
import { gatewayResponses } from './gateway-responses.js';
import { binaryTypesOf } from './integration.js';

/** A route, before the front has seen its request. */
export type Route = Pick<Routed, 'resource' | 'parameters' | 'operationName'>;
export type Front = (
  request: HttpRequest,
  route: Route,
  serve: (routed: Routed) => Reply | Promise<Reply>,
) => Promise<Reply>;

/** Request headers that never reach a function. */
const DROPPED = /^(connection|content-length|expect|keep-alive|proxy-authenticate|te|transfer-encoding|upgrade)$/i;
/** Request headers that the front may add. */
const ADDED = /^(cloudfront-|via$|x-amz)/i;
/** Response headers that reach the client under another name. */
const REMAPPED =
  /^(authorization|connection|content-length|content-md5|date|expect|host|max-forwards|server|user-agent|www-authenticate)$/i;

const VIA = '1.1 offline.cloudfront.net (CloudFront)';

/** What CloudFront adds in front of an edge-optimized API, which is the framework's default. */
function cloudFrontHeaders(request: HttpRequest): Pair[] {
  const agent = headerOf(request, 'user-agent') ?? '';
  const isTablet = /iPad|Tablet/.test(agent);
  const isMobile = isTablet || /Mobi|Android/.test(agent);
  return [
    ['CloudFront-Forwarded-Proto', headerOf(request, 'x-forwarded-proto') ?? 'http'],
    ['CloudFront-Is-Desktop-Viewer', String(!isMobile)],
    ['CloudFront-Is-Mobile-Viewer', String(isMobile)],
    ['CloudFront-Is-SmartTV-Viewer', 'false'],
    ['CloudFront-Is-Tablet-Viewer', String(isTablet)],
    ['CloudFront-Viewer-ASN', '64496'],
    ['CloudFront-Viewer-Country', 'US'],
    ['Via', VIA],
    ['X-Amz-Cf-Id', request.id],
  ];
}

function decompressed(request: HttpRequest): Buffer {
  const encoding = headerOf(request, 'content-encoding')?.trim().toLowerCase();
  if (encoding !== 'gzip' && encoding !== 'deflate') return request.body;
  try {
    return (encoding === 'gzip' ? gunzipSync : inflateSync)(request.body, { maxOutputLength: GATEWAY_PAYLOAD_BYTES });
  } catch (error) {
    if (codeOf(error) !== 'ERR_BUFFER_TOO_LARGE')
      throw refusal(400, 'Bad Request', `the body is not valid ${encoding}.`);
    throw refusal(413, 'Request Too Long', "unpacked, the body is over API Gateway's limit of 10 MB.");
  }
}

/** API Gateway compresses only if the coding that the client prefers is one of its own. */
export function preferredCoding(acceptEncoding: string | undefined): 'gzip' | 'deflate' | undefined {
  const weighted = commaList(acceptEncoding?.toLowerCase()).map((entry) => {
    const [, name, weight = '1'] = /^([^;\s]*)(?:\s*;\s*q=([\d.]+))?/.exec(entry) ?? [];
    return { name, weight: Number(weight) };
  });
  const [best] = weighted.filter(({ weight }) => weight > 0).sort((a, b) => b.weight - a.weight);
  if (best?.name === '*') return 'gzip';
  return best?.name === 'gzip' || best?.name === 'deflate' ? best.name : undefined;
}

function compressed(reply: Reply, request: HttpRequest, minimumSize: number): Reply {
  const size = Buffer.byteLength(reply.body);
  const coding = preferredCoding(headerOf(request, 'accept-encoding'));
  if (!coding || size === 0 || size < minimumSize || headerOf(reply, 'content-encoding')) return reply;
  const body = (coding === 'gzip' ? gzipSync : deflateSync)(reply.body);
  return { ...reply, body, headers: [...reply.headers, ['Content-Encoding', coding]] };
}

const remapped = (pair: Pair): Pair => (REMAPPED.test(pair[0]) ? [`x-amzn-Remapped-${pair[0]}`, pair[1]] : pair);

export function restFront(setup: ServerSetup): Front {
  const { service, deployment, overrides, reporter } = setup;
  const { endpointType } = service.provider;
  const isEdge = typeof endpointType !== 'string' || endpointType.toUpperCase() === 'EDGE';
  const minimumSize = valueAt(service.provider, 'apiGateway', 'minimumCompressionSize') ?? undefined;
  const replyToRefusal = gatewayResponses(setup);

  const binaryTypes = binaryTypesOf(setup);
  /** A binary body is passed on as it came, unless the API has compression turned on. */
  const staysPacked = (request: HttpRequest): boolean =>
    request.body.length === 0 ||
    (minimumSize === undefined && isListedType(mediaTypeOf(headerOf(request, 'content-type')), binaryTypes));

  /** A header that the client has sent stays, so that a developer can stand in for a country or a device. */
  const arriving = (request: HttpRequest, trace: string): HttpRequest => {
    const headers = request.headers.filter(([name]) => !DROPPED.test(name));
    const added = isEdge ? cloudFrontHeaders(request) : [];
    added.push(['X-Amzn-Trace-Id', trace]);
    const mayClash = headers.some(([name]) => ADDED.test(name));
    const isNew = ([name]: Pair): boolean => headerOf(request, name.toLowerCase()) === undefined;
    return { ...request, headers: headers.concat(mayClash ? added.filter(isNew) : added) };
  };

  return async (given, route, serve) => {
    const trace = headerOf(given, 'x-amzn-trace-id') ?? traceRoot(given.id, given.time);
    const request = arriving(given, trace);
    const { resource, parameters, operationName } = route;
    const { stage } = deployment;
    const routed: Routed = { resource, parameters, operationName, request, overrides, stage, isUnpacked: false };
    const ids: Pair[] = [
      ['x-amzn-RequestId', request.id],
      ['x-amz-apigw-id', extendedIdOf(request.id)],
    ];
    let reply: Reply;
    try {
      if (!staysPacked(request)) request.body = decompressed(request);
      routed.isUnpacked = request.body !== given.body;
      const served = await serve(routed);
      reply = { status: served.status, headers: served.headers.map(remapped), body: served.body };
      if (minimumSize !== undefined) reply = compressed(reply, request, Number(minimumSize));
      if (!served.isMocked) ids.push(['X-Amzn-Trace-Id', traceOf(request.id, trace)]);
    } catch (error) {
      const plain = replyToFailure(error, request, reporter);
      reply = replyToRefusal(error instanceof Refusal ? error : new Refusal(plain), routed);
    }
    if (isEdge) {
      const cache = `${reply.status < 400 ? 'Miss' : 'Error'} from cloudfront`;
      ids.push(['X-Cache', cache], ['Via', VIA], ['X-Amz-Cf-Pop', 'OFF1-C1'], ['X-Amz-Cf-Id', request.id]);
    }
    return { status: reply.status, headers: reply.headers.concat(ids), body: reply.body };
  };
}
