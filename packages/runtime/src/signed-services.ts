// The calls without the SDK, whose loading takes three quarters of a cold start.
import type { Services } from './services.js';
import { signedHeaders, type Credentials } from './signature.js';

type Variables = Record<string, string | undefined>;

const TARGETS = { kms: 'TrentService', ssm: 'AmazonSSM', secretsmanager: 'secretsmanager' };
type ServiceName = keyof typeof TARGETS;

// Lambda gives a function ten seconds to start, and these fit in them.
const TIMEOUT_MS = 2500;
const PAUSES_MS = [100, 400];

export interface Caller {
  region: string;
  credentials: () => Credentials | Promise<Credentials>;
  /** For `AWS_ENDPOINT_URL` and its kin. */
  variables: Variables;
}

/** Whether the usual host names hold. Anything else is left to the SDK's rules. */
export const canSignAlone = ({ AWS_ACCESS_KEY_ID, AWS_REGION = '', ...variables }: Variables): boolean =>
  Boolean(AWS_ACCESS_KEY_ID) &&
  /^(?!eusc-)[a-z]+-(?!iso)/.test(AWS_REGION) &&
  variables.AWS_USE_FIPS_ENDPOINT !== 'true' &&
  variables.AWS_USE_DUALSTACK_ENDPOINT !== 'true';

function endpointOf(service: ServiceName, region: string, variables: Variables): URL {
  const own = `AWS_ENDPOINT_URL_${service === 'secretsmanager' ? 'SECRETS_MANAGER' : service.toUpperCase()}`;
  const usual = `https://${service}.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return new URL(variables[own] || variables.AWS_ENDPOINT_URL || usual);
}

function post(url: URL, headers: Record<string, string>, body: string): Promise<{ status: number; text: string }> {
  const { request } =
    url.protocol === 'http:' ? process.getBuiltinModule('node:http') : process.getBuiltinModule('node:https');
  return new Promise((resolve, reject) => {
    // No kept connection: it would be dead after Lambda has frozen the process.
    const options = { method: 'POST', headers, agent: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const outgoing = request(url, options, (response) => {
      let text = '';
      response.setEncoding('utf8');
      response.on('data', (chunk: string) => (text += chunk));
      response.on('end', () => resolve({ status: response.statusCode ?? 0, text }));
      response.on('error', reject);
    });
    outgoing.on('error', reject).end(body);
  });
}

/** Named as the SDK would name it. The parser's own error is dropped, because it quotes the answer. */
function answerOf(status: number, text: string): object {
  let fields: { __type?: string; message?: string; Message?: string } | undefined;
  try {
    fields = JSON.parse(text) as typeof fields;
  } catch {
    fields = undefined;
  }
  if (status === 200 && fields) return fields;
  const name = fields?.__type?.replace(/^.*#/, '') ?? `HTTP ${status}`;
  const isFinal = status >= 400 && status < 500 && status !== 429 && !/Throttl|TooMany/.test(name);
  throw Object.assign(new Error(fields?.message ?? fields?.Message ?? 'The answer gives no reason.'), {
    name,
    isFinal,
  });
}

export function signedServices(caller: Caller): Services {
  const operation =
    (service: ServiceName, name: string) =>
    async (input: object, region = caller.region): Promise<object> => {
      const url = endpointOf(service, region, caller.variables);
      const body = JSON.stringify(input);
      const headers = { 'content-type': 'application/x-amz-json-1.1', 'x-amz-target': `${TARGETS[service]}.${name}` };
      const credentials = await caller.credentials();
      for (let attempt = 0; ; attempt++) {
        try {
          const signed = signedHeaders({ url, headers, body }, { service, region, credentials, date: new Date() });
          const { status, text } = await post(url, signed, body);
          return answerOf(status, text);
        } catch (error) {
          const pause = PAUSES_MS[attempt];
          if (pause === undefined || (error as { isFinal?: boolean }).isFinal) throw error;
          await new Promise((resolve) => setTimeout(resolve, pause * (0.5 + Math.random())));
        }
      }
    };
  return {
    decrypt: operation('kms', 'Decrypt'),
    getParameters: operation('ssm', 'GetParameters'),
    getSecretValue: operation('secretsmanager', 'GetSecretValue'),
  };
}
