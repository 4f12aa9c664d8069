// A signed request without the service's own client. Those of EC2, RDS, CloudFront and AppSync take 45 MB together.
import { text } from 'node:stream/consumers';
import { SSMClient } from '@aws-sdk/client-ssm';
import { parseXML } from '@aws-sdk/xml-builder';
import { SignatureV4 } from '@smithy/signature-v4';
import { codeOf, nameOf, valueAt } from '@stagekit/core/internal';
import { createClient, httpStatusOf, partitionOf, retry, type AwsOptions } from '@stagekit/core/internal/aws';
import { memo } from '@stagekit/core/internal/util/memo';
import { propertiesIn } from '@stagekit/core/internal/util/walk';

export interface ServiceRequest {
  service: 'appsync' | 'cloudfront' | 'ec2' | 'rds';
  path?: string;
  /** With it the request is a POST, and else a GET. */
  form?: Record<string, string>;
}

/** Any client has the credentials, proxy and time limits that the others would have. */
const configOf = memo((options: AwsOptions) => createClient(SSMClient, options).config);

function addressOf({ service }: ServiceRequest, { region, endpoint }: AwsOptions): { url: URL; signingRegion: string } {
  const { name, urlSuffix } = partitionOf(region);
  // CloudFront has one endpoint in a partition.
  const home = name === 'aws-cn' ? 'cn-northwest-1' : 'us-east-1';
  const signingRegion = service === 'cloudfront' ? home : region;
  const isGlobal = service === 'cloudfront' && name === 'aws';
  const fips = process.env.AWS_USE_FIPS_ENDPOINT === 'true' ? '-fips' : '';
  const usual = `https://${service}${fips}.${isGlobal ? '' : `${signingRegion}.`}${urlSuffix}`;
  const configured =
    endpoint ?? (process.env[`AWS_ENDPOINT_URL_${service.toUpperCase()}`] || process.env.AWS_ENDPOINT_URL);
  return { url: new URL(configured || usual), signingRegion };
}

function parsed(body: string): unknown {
  try {
    return body.trimStart().startsWith('<') ? parseXML(body) : JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** Named and shaped as the SDK's errors are. Each protocol has its code and message at another depth. */
function failureOf(status: number, errorType: string | undefined, content: unknown): Error {
  const fields = [...propertiesIn({ content })];
  const find = (wanted: RegExp): string | undefined =>
    fields.flatMap(({ holder, key }) => (wanted.test(key) && typeof holder[key] === 'string' ? holder[key] : []))[0];
  const name = errorType?.split(':')[0] ?? find(/^(Code|__type)$/) ?? `HTTP ${status}`;
  const error = new Error(find(/^message$/i) ?? 'The answer gives no reason.');
  return Object.assign(error, { name, $metadata: { httpStatusCode: status } });
}

async function sendOnce(request: ServiceRequest, options: AwsOptions): Promise<unknown> {
  const { credentials, sha256, requestHandler } = configOf(options);
  const { url, signingRegion } = addressOf(request, options);
  const body = request.form && new URLSearchParams(request.form).toString();
  const signed = await new SignatureV4({ service: request.service, region: signingRegion, credentials, sha256 }).sign({
    method: body === undefined ? 'GET' : 'POST',
    protocol: url.protocol,
    hostname: url.hostname,
    port: url.port ? Number(url.port) : undefined,
    path: url.pathname.replace(/\/$/, '') + (request.path ?? '/'),
    headers: {
      host: url.host,
      'user-agent': options.customUserAgent ?? 'stagekit',
      ...(body && { 'content-type': 'application/x-www-form-urlencoded', 'content-length': String(body.length) }),
    },
    body,
  });
  const { response } = (await requestHandler.handle(signed, {})) as {
    response: { statusCode: number; headers: Record<string, string | undefined>; body: NodeJS.ReadableStream };
  };
  const content = parsed(await text(response.body));
  if (response.statusCode === 200 && content !== undefined) return content;
  throw failureOf(response.statusCode, response.headers['x-amzn-errortype'], content);
}

const mayPass = (error: unknown): boolean =>
  /Throttl|RequestLimitExceeded|TooManyRequests|TimeoutError/.test(nameOf(error) ?? '') ||
  (httpStatusOf(error) ?? 0) >= 500 ||
  codeOf(error) === 'ECONNRESET';

/** The answer, from XML or JSON. In XML every value is text. */
export function send(request: ServiceRequest, options: AwsOptions): Promise<unknown> {
  let attemptsLeft = options.maxAttempts ?? 3;
  const isWorthRepeating = (error: unknown): boolean => --attemptsLeft > 0 && mayPass(error);
  return retry(() => sendOnce(request, options), isWorthRepeating, { totalMs: Infinity, jitter: true });
}

/** XML spells a list of one item as that item. */
export const itemsAt = (answer: unknown, ...path: string[]): unknown[] => [valueAt(answer, ...path) ?? []].flat();
