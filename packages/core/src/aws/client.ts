// The one place where SDK clients are made. The caller brings the class, so core depends on no service's client.
import { httpsAgentFor, timeoutOf } from './connection.js';
import type { AwsOptions } from './options.js';

type Handler = (request: unknown) => Promise<unknown>;
type Middleware = (next: Handler, context: { commandName?: string; clientName?: string }) => Handler;

interface SdkClient {
  middlewareStack: object;
}

const SLOW_CALL_MS = 8000;

function reportSlowCalls(client: SdkClient, region: string, report: (sentence: string) => void): void {
  const middleware: Middleware =
    (next, { commandName = 'a call', clientName = 'AWS' }) =>
    async (request) => {
      const call = `${commandName.replace(/Command$/, '')} of ${clientName.replace(/Client$/, '')}`;
      const timer = setTimeout(report, SLOW_CALL_MS, `Still waiting for ${call} in ${region}.`).unref();
      try {
        return await next(request);
      } finally {
        clearTimeout(timer);
      }
    };
  const stack = client.middlewareStack as { add(middleware: Middleware, options: object): void };
  stack.add(middleware, { step: 'initialize', name: 'stagekitSlowCall' });
}

function requestHandlerOf({ requestHandler, region, endpoint }: AwsOptions): object {
  // A finished handler, as osls 4 gives, has the host's limits already.
  if (requestHandler && 'handle' in requestHandler) return requestHandler;
  const timeout = timeoutOf(process.env);
  const agents = requestHandler ?? { httpsAgent: httpsAgentFor(region, endpoint) };
  return { connectionTimeout: timeout, socketTimeout: timeout, ...agents };
}

/** A client that times out, retries and uses a proxy as the framework does. `settings` are the service's own. */
export function createClient<Class extends new (config: never) => SdkClient>(
  ClientClass: Class,
  options: AwsOptions,
  settings?: ConstructorParameters<Class>[0],
): InstanceType<Class> {
  const { onSlowCall, ...config } = { ...options, ...(settings as object | undefined) };
  const client = new ClientClass({ ...config, requestHandler: requestHandlerOf(config) } as never);
  if (onSlowCall) reportSlowCalls(client, config.region, onSlowCall);
  return client as InstanceType<Class>;
}
