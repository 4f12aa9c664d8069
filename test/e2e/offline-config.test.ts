// Edits to the configuration of a running server.
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { createService, type Service } from '../bed';
import { APP, call, on, openSocket, startOffline, until, type Offline } from './offline-client';

/** Like a bundler and an emulator in one: it reads the environment before the start, and moves the handlers. */
const ADD_ON = `module.exports = class {
  constructor({ service }) {
    this.hooks = { 'before:offline:start:init': () => {
      console.log('add-on started with', service.provider.environment.QUEUE);
      service.custom['serverless-offline'] = { location: 'built' };
      service.provider.environment.LATE = { Ref: 'Jobs' };
    } };
  }
};`;

const functions = {
  api: { handler: 'handler.main', environment: { SIZE: '${file(./settings/${sls:stage}.yml):size}' } },
  count: { handler: 'count.main' },
  hello: on('http', 'app.echo', 'GET /hello'),
  chat: on('websocket', 'count.main', { route: '$default', routeResponseSelectionExpression: '$default' }),
};

let service: Service;
let server: Offline;

function configure(more: object = {}, settings?: object) {
  service.configure({
    useDotenv: true,
    plugins: ['./add-on.js', 'serverless-stagekit'],
    provider: { environment: { QUEUE: { Ref: 'Jobs' }, SHAPE: '${env:SHAPE}' } },
    custom: { dotenv: {}, 'export-env': { refMap: { Jobs: 'local-jobs' } }, 'serverless-offline': settings },
    functions: { ...functions, ...more },
    resources: { Resources: { Jobs: { Type: 'AWS::SQS::Queue' } } },
  });
}

/** Makes an edit, and gives what the server printed up to the end of its reload. */
async function edit(save: () => void): Promise<string> {
  const from = server.run.output.length;
  save();
  await until(() => /Configuration reloaded|still serves.*\n.+/.test(server.run.output.slice(from)));
  return server.run.output.slice(from);
}

beforeAll(async () => {
  service = await createService({
    files: {
      'add-on.js': ADD_ON,
      '.env': 'COLOUR=red\nSHAPE=round\nOWNER=file',
      'settings/dev.yml': 'size: small',
      'built/handler.js': 'exports.main = async () => process.env;',
      'built/app.js': APP,
      'built/count.js': 'let runs = 0; exports.main = async () => ({ body: String(++runs) });',
      'fresh.ts': `export const main = async () => ({ statusCode: 200, body: 'from its source' as string });`,
    },
  });
  configure();
  server = await startOffline(service, [], { env: { OWNER: 'shell' } });
});

test('an add-on that is listed first sees resolved variables, and those that it adds are resolved too', async () => {
  expect(server.run.output).toContain('add-on started with local-jobs');
  expect(await server.invoke('api')).toMatchObject({ QUEUE: 'local-jobs', LATE: 'local-jobs' });
});

test("an edit to an env file takes effect, and the shell's value still wins", async () => {
  expect(await edit(() => service.write('.env', 'COLOUR=green\nSHAPE=square\nOWNER=edited'))).toContain('.env changed');
  expect(await server.invoke('api')).toMatchObject({ COLOUR: 'green', SHAPE: 'square', OWNER: 'shell' });
});

test('an edit to a file that serverless.yml reads restarts only the function that it changes', async () => {
  const { ask } = await openSocket(server.origin(/chat/));
  expect([(await server.invoke('count')).body, await ask('hi')]).toEqual(['1', '1']);
  await edit(() => service.write('settings/dev.yml', 'size: large'));
  expect(await server.invoke('api')).toMatchObject({ SIZE: 'large', LATE: 'local-jobs' });
  expect([(await server.invoke('count')).body, await ask('hi')]).toEqual(['2', '2']);
});

test('an edit that the framework cannot read leaves the old configuration serving, and says why', async () => {
  expect(await edit(() => service.write('serverless.yml', 'service: [shop'))).toMatch(
    /still serves.*\n.*serverless\.yml/,
  );
  expect((await call(`${server.url}/dev/hello`)).status).toBe(200);
});

test('so does one that names a port which is taken', async () => {
  const taken = createServer().listen(0, '127.0.0.1').unref();
  await once(taken, 'listening');
  const other = await createService({
    config: { plugins: ['serverless-stagekit/offline'], functions: { hello: functions.hello } },
    files: { 'app.js': APP },
  });
  const run = other.startSls('offline --httpPort=0 --lambdaPort=0');
  const [, origin] = await run.untilOutput(/GET +(http:\S+)\/dev[^]*Server ready/);
  other.configure({
    plugins: ['serverless-stagekit/offline'],
    custom: { 'serverless-offline': { websocketPort: (taken.address() as AddressInfo).port } },
    functions: { chat: functions.chat, hello: on('http', 'app.fail', 'GET /hello') },
  });
  await run.untilOutput(/still serves.*\n.*already in use/);
  expect((await call(`${origin}/dev/hello`)).status).toBe(200);
  taken.close();
});

test('a new route and a new function URL are served, from the source where the bundler does not know them', async () => {
  const fresh = { ...on('http', 'fresh.main', 'GET /fresh'), url: true };
  await edit(() => configure({ fresh, hello: undefined }));
  expect((await call(`${server.url}/dev/fresh`)).text).toBe('from its source');
  expect((await call(server.origin(/^ *URL /))).text).toBe('from its source');
  expect((await call(`${server.url}/dev/hello`)).status).toBe(403);
});

test("other plugins' hooks have run once, however often the configuration was read", () => {
  expect(server.run.output.match(/add-on started/g)).toHaveLength(1);
});

test('with --noWatch an edit is left alone, while a watching server takes it in', async () => {
  const fixed = await startOffline(service, ['--noWatch']);
  await edit(() => service.write('settings/dev.yml', 'size: tiny'));
  expect([(await server.invoke('api')).SIZE, (await fixed.invoke('api')).SIZE]).toEqual(['tiny', 'large']);
  expect(fixed.run.output).not.toContain('changed');
});

test('a secret that is set while the server runs reaches its function', async () => {
  const other = await createService({ aws: true, config: { plugins: ['serverless-stagekit'] } });
  await other.sls('secrets set --name token', { input: 'first' });
  other.configure({
    plugins: ['serverless-stagekit'],
    provider: { environment: { TOKEN: '${secrets:token}' } },
  });
  const running = await startOffline(other);
  expect((await running.invoke('api')).TOKEN).toBe('first');
  await other.sls('secrets set --name token', { input: 'second' });
  await running.run.untilOutput(/secrets\.dev\.yml changed[^]*Configuration reloaded/);
  expect((await running.invoke('api')).TOKEN).toBe('second');
});
