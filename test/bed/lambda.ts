// A packaged function, run by AWS's own Node.js runtime client against a Runtime API on loopback.
import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { Running } from './process';
import { ROOT, type Service } from './service';

export interface Outcome {
  kind: 'response' | 'error' | 'init error';
  body: string;
}

/** Unpacks a function's zip beside the service. Returns its settings, and the variables that Lambda would give it. */
export function unpack(service: Service, key: string) {
  const { Properties } = service.template().Resources[`${key[0].toUpperCase()}${key.slice(1)}LambdaFunction`];
  const folder = `../task-${randomUUID()}`;
  for (const [name, bytes] of Object.entries(service.zip(`.serverless/${basename(Properties.Code.S3Key)}`))) {
    service.write(`${folder}/${name}`, bytes);
  }
  const env = {
    ...Properties.Environment?.Variables,
    AWS_REGION: 'us-east-1',
    LAMBDA_TASK_ROOT: join(service.dir, folder),
    _HANDLER: Properties.Handler,
  };
  return { cwd: folder, env };
}

/** As in Lambda, one process serves many invocations, and one that failed to start is started anew for the next. */
export async function inLambda(
  service: Service,
  key: string,
  use: (invoke: (event?: object) => Promise<Outcome>) => Promise<void>,
) {
  const events = new EventEmitter();
  let waiting: ServerResponse | undefined;
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.url!.endsWith('/next')) return events.emit('ready', (waiting = response));
    response.writeHead(202).end();
    events.emit('outcome', { kind: request.url!.includes('/init/') ? 'init error' : basename(request.url!), body });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { cwd, env } = unpack(service, key);
  const AWS_LAMBDA_RUNTIME_API = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  let client: Running | undefined;

  async function invoke(event = {}): Promise<Outcome> {
    const bootstrap = join(ROOT, 'test/runtime-client/bootstrap.cjs');
    client ??= service.startNode([bootstrap], { cwd, env: { ...env, AWS_LAMBDA_RUNTIME_API } });
    const deliver = () => {
      const deadline = String(Date.now() + 60_000);
      waiting!.writeHead(200, {
        'lambda-runtime-aws-request-id': randomUUID(),
        'lambda-runtime-deadline-ms': deadline,
      });
      waiting!.end(JSON.stringify(event));
      waiting = undefined;
    };
    if (waiting) deliver();
    else events.once('ready', deliver);
    const ended = client.finished.then(({ output }) => new Error(`The runtime client ended:\n${output}`));
    const outcome = await Promise.race([once(events, 'outcome').then(([first]) => first), ended]);
    if (outcome instanceof Error) throw outcome;
    events.off('ready', deliver);
    if (outcome.kind === 'init error') client = void (await client.stop());
    return outcome;
  }

  try {
    await use(invoke);
  } finally {
    await client?.stop();
    server.close().closeAllConnections();
  }
}
