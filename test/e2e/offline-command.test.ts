// The command itself: its options and errors, other plugins, and the examples.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { strToU8, zipSync } from 'fflate';
import { createService, freePort, ROOT } from '../bed';
import { ANY_PORTS, APP, call, on, openSocket, plugins, ready, startOffline, until } from './offline-client';

const files = { 'app.js': APP };
const hello = { hello: on('http', 'app.echo', 'GET /hello') };
const installed = (name: string) => ({ [name]: join(ROOT, 'node_modules', name) });
const zipOf = (entries: Record<string, string>) =>
  Buffer.from(zipSync(Object.fromEntries(Object.entries(entries).map(([name, text]) => [name, strToU8(text)]))));

test('the example serves every route of its table, on localhost, and calls no AWS service', async () => {
  const service = await createService({ example: 'offline' });
  const server = await startOffline(service);
  expect(server.run.output).toMatch(/^ +GET +http:\/\/localhost:\d+\/dev\/hello +hello$/m);
  expect(server.run.output).toMatch(/^ +schedule +cron\(0 6 \* \* \? \*\) +report$/m);
  expect((await call(`${server.url}/dev/hello`)).json).toEqual({ message: 'Hello, world', visits: 1 });
  expect((await call(`${server.url}/greetings/Ada`)).json).toEqual({ message: 'Hello, Ada', visits: 2 });
  expect((await call(`${server.url}/dev/orders`, { headers: { Authorization: 'demo' } })).json.owner).toBe('demo');
  expect(await server.invoke('report')).toEqual({ report: 'daily', by: 'shop-dev-report' });
  const { ask, closed } = await openSocket(server.origin(/chat/));
  expect(await ask('hi')).toBe('You said: hi');
  await server.run.untilOutput(/GET \/dev\/hello 200/);
  server.run.child.kill('SIGTERM');
  expect([await closed, (await server.run.finished).code]).toEqual([1001, 0]);
  expect(server.run.output).not.toContain('Warning');
  expect(service.aws.calls).toEqual([]);
});

test('the streaming example counts down at its URL, and takes a rate from its layer', async () => {
  const server = await startOffline(await createService({ example: 'offline-streaming' }));
  expect((await call(server.origin(/countdown/))).text).toBe('3\n2\n1\nLift-off\n');
  expect((await call(`${server.url}/price/100`)).json).toEqual({ gross: 120 });
  expect(server.run.output).not.toContain('Warning');
});

test('the real serverless-esbuild builds and rebuilds the TypeScript example, and stacks name its sources', async () => {
  const link = { ...installed('serverless-esbuild'), ...installed('esbuild') };
  const service = await createService({ example: 'offline-typescript', link });
  const server = await startOffline(service);
  const greet = (name: string) => call(`${server.url}/hello/${name}`);
  expect((await greet('Ada')).json).toEqual({ message: 'Hello, Ada' });
  expect((await greet('a'.repeat(21))).status).toBe(500);
  await server.run.untilOutput(/at greeting \(.*greeting\.ts:2/);
  const edited = service.read('src/greeting.ts').replace('Hello', 'Welcome');
  // Its watcher misses a save that comes before its first scan is over, and does not say when that is.
  const saving = setInterval(() => service.write('src/greeting.ts', edited), 1500);
  service.write('src/greeting.ts', edited);
  await until(async () => (await greet('Ada')).json.message === 'Welcome, Ada').finally(() => clearInterval(saving));
  expect(await server.run.stop('SIGINT')).toMatchObject({ code: 0 });
});

test('under the name serverless-offline, other plugins get their events, `location`, flags and /lambda', async () => {
  const addOn = `module.exports = class {
    constructor(serverless, options) {
      const { service, pluginManager } = serverless;
      this.commands = { offline: { commands: { start: { options: { 'skip-build': { type: 'boolean' } } } } } };
      this.hooks = {
        'before:offline:start:init': () => {
          service.custom = { 'serverless-offline': { location: 'built' } };
          service.provider.environment = { LATE: 'late' };
        },
        'before:offline:start:ready': async () => {
          const { default: Lambda } = await import('serverless-offline/lambda');
          this.lambda = new Lambda(serverless, options);
          this.lambda.create([{ functionKey: 'api', functionDefinition: service.getFunction('api') }]);
          const run = (event) => { const api = this.lambda.get('api'); api.setEvent(event); return api.runHandler(); };
          console.log('add-on got', await run({}), await run({ fail: true }).catch(String));
          process.on('SIGUSR2', () => pluginManager.spawn('offline:functionsUpdated').then(() => console.log('updated')));
          console.log('add-on is ready');
        },
        'before:offline:start:end': () => this.lambda.cleanup().then(() => console.log('add-on ended')),
      };
    }
  };`;
  const built = `let runs = 0; exports.main = async ({ fail }) => { if (fail) throw new TypeError('no'); return process.env.LATE + ++runs; };`;
  const service = await createService({
    config: { plugins: ['./add-on.js', 'serverless-offline'] },
    files: { 'add-on.js': addOn, 'built/handler.js': built },
    link: { 'serverless-offline': join(ROOT, 'packages/offline') },
  });
  const server = await startOffline(service, ['--skip-build']);
  await server.run.untilOutput(/add-on is ready/);
  expect(server.run.output).toContain('add-on got late1 TypeError: no');
  expect([await server.invoke('api'), await server.invoke('api')]).toEqual(['late1', 'late2']);
  server.run.child.kill('SIGUSR2');
  await server.run.untilOutput(/updated/);
  expect(await server.invoke('api')).toBe('late1');
  expect(await server.run.stop('SIGINT')).toMatchObject({ code: 0, stdout: expect.stringContaining('add-on ended') });
});

test('plain `offline` in the umbrella takes its settings from the file, with flags above them', async () => {
  const port = await freePort();
  const settings = { port: String(port), lambdaPort: 0, prefix: 'file', noPrependStageInUrl: true, httpPrt: 1 };
  const jwt = { identitySource: '$request.header.Authorization', issuerUrl: 'https://issuer.test', audience: 'shop' };
  const functions = {
    paid: on('http', 'app.echo', { method: 'GET', path: 'paid', private: true, cors: true }),
    signed: on('httpApi', 'app.echo', { method: 'GET', path: '/signed', authorizer: { name: 'jwt' } }),
    mirror: on('http', 'app.mirror', 'POST /mirror'),
    fail: { handler: 'app.fail' },
    api: { handler: 'handler.main', environment: { TZ: 'Asia/Tokyo', TABLE: { Ref: 'Orders' } } },
  };
  const custom = { 'serverless-offline': settings, stagekit: { disable: ['export-env'] } };
  const provider = { runtime: 'nodejs12.x', httpApi: { authorizers: { jwt } } };
  const service = await createService({
    config: { plugins: ['serverless-stagekit'], configValidationMode: 'warn', provider, custom, functions },
    files,
  });
  const flags =
    '-p flag --apiKey my-own-key --corsAllowOrigin https://a.test --enforceSecureCookies --localEnvironment ' +
    '--hideStackTraces --printOutput --useWorkerThreads --useChildProcesses --useDocker';
  const server = await ready(service.startSls(`offline ${flags}`, { env: { FROM_THE_SHELL: 'shared' } }));
  const url = `http://localhost:${port}/flag`;
  for (const text of [
    `${url}/paid `,
    'httpPort',
    'useDocker is not supported',
    'Routes of the JWT authorizer "jwt" are open',
    'TABLE is left unset',
    'set TZ=Asia/Tokyo in the shell',
  ]) {
    expect(server.run.output).toContain(text);
  }
  const paid = await call(`${url}/paid`, { headers: { 'x-api-key': 'my-own-key' } });
  expect(paid).toMatchObject({ status: 200, headers: { 'access-control-allow-origin': 'https://a.test' } });
  expect([(await call(`${url}/paid`)).status, (await call(`${url}/signed`)).status]).toEqual([403, 200]);
  const cookie = await call(`${url}/mirror`, { json: { statusCode: 200, headers: { 'Set-Cookie': 'a=1' } } });
  expect(cookie.headers['set-cookie']).toEqual(['a=1; Secure']);
  await server.run.untilOutput(/mirror returned \{"statusCode":200/);
  expect((await server.invoke('fail')).trace).toEqual([]);
  expect((await server.invoke('api')).FROM_THE_SHELL).toBe('shared');
});

test('httpsProtocol serves HTTPS and WSS, --noAuth opens routes, and an idle WebSocket is closed', async () => {
  const functions = {
    paid: on('http', 'app.echo', { method: 'GET', path: 'paid', private: true, authorizer: 'deny' }),
    deny: on('websocket', 'app.fail', '$default'),
  };
  const service = await createService({ config: { plugins, functions }, files });
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
  execFileSync('openssl', `${request} -keyout key.pem -out cert.pem`.split(' '), { cwd: service.dir, stdio: 'pipe' });
  const ca = service.read('cert.pem');
  service.write('cert.pem', `\uFEFF${ca.replaceAll('\n', ' \r\n')}`);
  const server = await startOffline(service, ['-H', '.', '--noAuth', '--webSocketIdleTimeout', '0.1']);
  expect((await call(`${server.url}/dev/paid`, { ca })).json.headers['X-Forwarded-Proto']).toBe('https');
  expect(await (await openSocket(server.origin(/wss:/), { ca })).closed).toBe(1001);
});

test('--noTimeout lets a handler run on, an idle worker ends, and preLoadModules are loaded', async () => {
  const handler = `const id = Math.random();
    exports.main = ({ ms }) => new Promise((resolve) => setTimeout(resolve, ms, id));`;
  const service = await createService({
    config: { plugins, provider: { timeout: 1 } },
    files: { 'handler.js': handler, 'early.js': `console.log('loaded early');` },
  });
  const server = await startOffline(service, '-t --terminateIdleLambdaTime 0 --preLoadModules ./early.js'.split(' '));
  await server.run.untilOutput(/loaded early/);
  const id = await server.invoke('api', { ms: 1200 });
  expect(id).toEqual(expect.any(Number));
  await until(async () => (await server.invoke('api')) !== id);
});

test('--help lists the flags', async () => {
  const service = await createService({ config: { plugins } });
  expect((await service.sls('offline start --help')).output).toContain('--httpPort');
});

test('a function runs from its artifact, with its own preloads and NODE_PATH', async () => {
  const version = (word: string) =>
    zipOf({
      'index.js': `exports.main = async () => require('./lib/word');`,
      'lib/word.js': `module.exports = '${word}';`,
    });
  const zipped = (artifact: string) => ({ handler: 'index.main', package: { artifact } });
  const functions = {
    zipped: zipped('dist/app.zip'),
    unbuilt: zipped('dist/none.zip'),
    stray: zipped('dist/stray.zip'),
    layered: {
      handler: 'layered.main',
      environment: { NODE_OPTIONS: '--max-old-space-size=900 -r ./preload.cjs', NODE_PATH: 'layer', COLOUR: 'red' },
    },
  };
  const service = await createService({
    config: { plugins, functions },
    files: {
      'package.json': '{ "type": "module" }',
      'dist/app.zip': version('aa'),
      'dist/stray.zip': zipOf({ '../../stray.js': '' }),
      'preload.cjs': `process.env.SEEN = process.env.COLOUR;`,
      'layer/shared.cjs': `module.exports = 'layer';`,
      'layered.cjs': `exports.main = async () => [process.env.SEEN, require('shared.cjs')];`,
    },
  });
  const server = await startOffline(service);
  expect(await server.invoke('zipped')).toBe('aa');
  service.write('dist/app.zip', version('bb'));
  expect(await server.invoke('zipped')).toBe('bb');
  expect((await server.invoke('unbuilt')).errorMessage).toMatch(
    /none\.zip, which cannot be unpacked: there is no such file/,
  );
  expect((await server.invoke('stray')).errorMessage).toContain('leads out of it');
  expect(await server.invoke('layered')).toEqual(['red', 'layer']);
  service.write('preload.cjs', `process.env.SEEN = 'edited';`);
  expect(await server.invoke('layered')).toEqual(['edited', 'layer']);
  await server.run.stop('SIGINT');
  expect(readdirSync(join(service.dir, '.serverless'))).toEqual([]);
});

describe.each([
  ['worker threads', []],
  ['--useInProcess', ['--useInProcess']],
])('under --inspect with %s', (_mode, flags) => {
  test('a breakpoint holds the request, before and after a reload', async () => {
    const handler = (word: string) => `exports.main = async () => {\n  return '${word}';\n};`;
    const service = await createService({ config: { plugins }, files: { 'handler.js': handler('aa') } });
    const NODE_OPTIONS = `${service.environment().NODE_OPTIONS} --inspect=127.0.0.1:0`;
    const server = await startOffline(service, flags, { env: { NODE_OPTIONS } });
    expect(server.run.output).toContain('Timeouts are off');
    const { socket } = await openSocket((await server.run.untilOutput(/ws:\/\/127\S+/))[0]);

    // As an editor does: the main thread and every worker get the breakpoint, and new workers wait for it.
    let [sent, answered] = [0, 0];
    const pauses: { sessionId?: string; line: number }[] = [];
    const send = (sessionId: string | undefined, method: string, params = {}): void => {
      const message = JSON.stringify({ id: ++sent, method, params });
      if (sessionId) send(undefined, 'NodeWorker.sendMessageToWorker', { sessionId, message });
      else socket.send(message);
    };
    const attach = (sessionId?: string) => {
      send(sessionId, 'Debugger.enable');
      send(sessionId, 'Debugger.setBreakpointByUrl', { urlRegex: 'service/handler\\.js$', lineNumber: 1 });
      send(sessionId, 'Runtime.runIfWaitingForDebugger');
    };
    const receive = (text: string, sessionId?: string): void => {
      const { id, method, params } = JSON.parse(text);
      if (id) answered += 1;
      if (method === 'NodeWorker.attachedToWorker') attach(params.sessionId);
      if (method === 'NodeWorker.receivedMessageFromWorker') receive(params.message, params.sessionId);
      if (method !== 'Debugger.paused') return;
      if (params.hitBreakpoints?.length) pauses.push({ sessionId, line: params.callFrames[0].location.lineNumber });
      else send(sessionId, 'Debugger.resume');
    };
    socket.on('message', (data) => receive(String(data)));
    send(undefined, 'NodeWorker.enable', { waitForDebuggerOnStart: true });
    attach();

    for (const word of ['aa', 'bb']) {
      await until(() => answered === sent);
      service.write('handler.js', handler(word));
      const result = server.invoke('api');
      await until(() => pauses.length > 0);
      const [{ sessionId, line }] = pauses.splice(0);
      expect([line, sessionId === undefined]).toEqual([1, flags.length > 0]);
      send(sessionId, 'Debugger.resume');
      expect(await result).toBe(word);
    }
    socket.terminate();
  });
});

describe('start-up fails with a clear message for', () => {
  const failure = async (config: object, flags: string[] = ANY_PORTS) => {
    const service = await createService({
      config: { plugins, configValidationMode: 'warn', functions: hello, ...config },
      files,
    });
    return (await service.sls(['offline', ...flags], { fails: true })).output;
  };

  test('a taken port', async () => {
    const taken = createServer().listen(0, '127.0.0.1').unref();
    await once(taken, 'listening');
    const { port } = taken.address() as AddressInfo;
    const output = await failure({}, [`--httpPort=${port}`, '--lambdaPort=0']).finally(() => taken.close());
    expect(output).toContain(
      `Port ${port} on localhost is already in use. Stop what uses it, or choose another with --httpPort.`,
    );
  });

  test('a port that is no number', async () => {
    expect(await failure({}, ['--httpPort=web', '--lambdaPort=0'])).toContain('--httpPort must be a whole number');
  });

  test.each([
    ['a hapi scheme', { custom: { offline: { customAuthenticationProvider: './scheme' } } }, 'it names a hapi scheme'],
    ['a missing certificate', { custom: { 'serverless-offline': { httpsProtocol: 'tls' } } }, 'which has no cert.pem'],
    [
      'a route without a method',
      { functions: { a: on('http', 'app.echo', { path: 'a' }) } },
      'functions.a has no method',
    ],
    [
      'an unknown authorizer',
      { functions: { guard: on('http', 'app.echo', { method: 'GET', path: 'a', authorizer: 'gaurd' }) } },
      'is "gaurd", which is not under functions. Did you mean',
    ],
  ])('%s', async (_what, config, message) => {
    expect(await failure(config)).toContain(message);
  });
});
