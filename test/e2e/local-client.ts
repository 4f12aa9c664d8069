// Starts services with --local, and reaches their resources with the real SDK.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { start, type Stack } from 'serverless-stagekit/testing';
import { createService, findMoto, HOSTS, ROOT, type Running, type Service, type ServiceOptions } from '../bed';

export const ref = (id: string) => ({ Ref: id });
export const arn = (id: string, attribute = 'Arn') => ({ 'Fn::GetAtt': [id, attribute] });
export const queue = (Properties = {}) => ({ Type: 'AWS::SQS::Queue', Properties });
export const table = (more = {}) => ({
  Type: 'AWS::DynamoDB::Table',
  Properties: {
    BillingMode: 'PAY_PER_REQUEST',
    KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
    ...more,
  },
});

export const plugins = ['serverless-stagekit'];

/** A service whose handlers can load the SDKs. */
export const localService = (options: ServiceOptions): Promise<Service> =>
  createService({
    ...options,
    link: {
      '@aws-sdk': join(ROOT, 'node_modules/@aws-sdk'),
      'aws-sdk': join(ROOT, 'node_modules/aws-sdk'),
      ...options.link,
    },
  });

/** The service has a home folder of its own, where moto would be installed anew. */
export const withMoto = async (env: NodeJS.ProcessEnv = {}) => ({ MOTO_SERVER: await findMoto(), ...env });

export const startStack = async (service: Service, env?: NodeJS.ProcessEnv): Promise<Stack> =>
  start({
    cwd: service.dir,
    framework: HOSTS[service.host],
    env: { ...service.environment(), ...(await withMoto(env)) },
  });

export interface Server {
  run: Running;
  endpoint: string;
  /** The result of the function with that deployed name. */
  invoke(name: string, event?: unknown): Promise<unknown>;
}

/** The command as a user starts it, with reloads. */
export async function startCommand(service: Service, env?: NodeJS.ProcessEnv): Promise<Server> {
  const run = service.startSls('offline start --local --httpPort 0 --lambdaPort 0', { env: await withMoto(env) });
  const [, endpoint, lambdaUrl] = await run.untilOutput(/endpoint: (\S+)[^]*Invoke +(http\S+)[^]*Server ready/);
  const invoke = async (name: string, event: unknown = {}) => {
    const url = `${lambdaUrl}/2015-03-31/functions/${name}/invocations`;
    return (await fetch(url, { method: 'POST', body: JSON.stringify(event) })).json();
  };
  return { run, endpoint, invoke };
}

export const clientOptions = (endpoint: string, region = 'us-east-1') => ({
  endpoint,
  region,
  credentials: { accessKeyId: 'testing', secretAccessKey: 'testing' },
});

export async function until<Value>(probe: () => Value | Promise<Value>): Promise<NonNullable<Value>> {
  for (;;) {
    const value = await probe();
    if (value) return value;
    await sleep(50);
  }
}
