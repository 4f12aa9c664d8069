import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Lambda } from '@aws-sdk/client-lambda';
import { createService, ROOT, type Service } from '../bed';
import { components, inventory, isWrite, probe, PROBE, STATE, takeSteps, writeApp } from '../bed/components';

const OURS = 'serverless-stagekit/components';
const COMMUNITY = { '@serverless': join(ROOT, 'test/community/node_modules/@serverless') };
const NOTE = `const note = (line) => require('fs').appendFileSync('steps.log', line + '\\n');`;

/** Its `remove` is inherited, which the stand-in that @serverless/core returns does not carry. */
const store = (base = OURS) => `${NOTE}
class Removable extends require('${base}').Component {
  async remove() { note('remove ' + this.state.name); this.state = {}; await this.save(); }
}
module.exports = class Store extends Removable {
  async default({ name }) {
    note((this.state.id ? 'update ' : 'create ') + name);
    this.state = { id: this.state.id ?? this.context.resourceId(), name };
    await this.save();
    return this.state;
  }
};`;

const site = (child: string, base = OURS) => `${NOTE}
module.exports = class Site extends require('${base}').Component {
  async default({ name }) { return (await this.load('${child}', 'pages'))({ name: name + '-pages' }); }
  async remove() { note('close'); await (await this.load('${child}', 'pages')).remove(); }
};`;

const CLASSES = { 'store/serverless.js': store(), 'site/serverless.js': site('./store') };
const installed = (name: string, code: string) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.2.0', main: 'lib/main' }),
  [`node_modules/${name}/lib/main.js`]: code,
});

const instance = (component: string, name: string, more = {}) => ({ component, inputs: { name, ...more } });
const write = (service: Service, app: object) => service.write('serverless.yml', JSON.stringify(app));
const refusal = async (service: Service, args: string) => (await components(service, args, { fails: true })).stderr;
const saved = (service: Service) => JSON.parse(service.read(STATE)).root.children;

async function stepsOf(service: Service, args: string) {
  await components(service, args);
  return takeSteps(service);
}

test('the counters are deployed in order, take a command with flags, and are removed backwards', async () => {
  const service = await createService({ example: 'components-counter' });
  expect((await components(service, 'deploy')).stdout).toContain('first: Counted to 2\nsecond: Counted to 2');
  await components(service, 'reset --to 7');
  await components(service, 'reset --component first');
  expect((await components(service, 'remove')).stdout).toContain('second: Stopped at 7\nfirst: Stopped at 0');
});

test('the backend example makes, leaves alone, updates, renames and removes its resources', async () => {
  const link = Object.fromEntries(['@aws-sdk', 'fflate'].map((name) => [name, join(ROOT, 'node_modules', name)]));
  const service = await createService({ example: 'components-classes', aws: true, link });
  const writesAfter = async (from: string, to: string) => {
    service.write('serverless.yml', service.read('serverless.yml').replace(from, to));
    service.aws.calls.length = 0;
    await components(service, 'deploy');
    return service.aws.calls.filter(isWrite).map(({ action }) => action);
  };
  await components(service, 'deploy');
  expect(await writesAfter('', '')).toEqual([]);
  service.write('handler.js', 'exports.main = async () => 2;');
  expect(await writesAfter('256', '512')).toEqual(['UpdateFunctionConfiguration', 'UpdateFunctionCode']);
  expect(await writesAfter('notes', 'memos')).toEqual(['CreateFunction', 'DeleteFunction']);
  await service.aws.client(Lambda).deleteFunction({ FunctionName: 'memos-api' });
  await components(service, 'remove');
  expect(await inventory(service)).toEqual([]);
});

test('@serverless/aws-dynamodb 4.0.0 deploys, keeps its table, and removes it', async () => {
  const service = await createService({ aws: true, link: COMMUNITY });
  write(service, { orders: { component: '@serverless/aws-dynamodb@4.0.0' } });
  await components(service, 'deploy');
  await components(service, 'deploy');
  expect(await inventory(service)).toEqual([`table ${saved(service).orders.outputs.plain.name}`]);
  await components(service, 'remove');
  expect(await inventory(service)).toEqual([]);
  expect([service.exists('.serverless'), service.exists('../home/.serverless')]).toEqual([false, false]);
});

test('classes of @serverless/core and of ours load each other, and inherited methods run', async () => {
  const files = {
    'store/serverless.js': store(),
    'old-site/serverless.js': site('./store', '@serverless/core'),
    'site/serverless.js': site('@acme/store'),
    ...installed(
      '@acme/store',
      store('@serverless/core').replace('class Store extends Removable {', '$& remove() { return super.remove(); }'),
    ),
    ...installed('plain', store('@serverless/core')),
  };
  const service = await createService({ files, link: COMMUNITY });
  write(service, {
    a: instance('./old-site', 'a'),
    b: instance('./site', 'b', { after: '${a.id}' }),
    c: instance('plain@^1', 'c', { after: '${b.id}' }),
  });
  expect(await stepsOf(service, 'deploy')).toEqual(['create a-pages', 'create b-pages', 'create c']);
  expect(await stepsOf(service, 'remove')).toEqual(['remove c', 'close', 'remove b-pages', 'close', 'remove a-pages']);
});

test('a missing package, another version, an empty folder and an unknown variable are all named before anything runs', async () => {
  const files = { ...CLASSES, ...installed('plain', store()), 'hollow/serverless.yml': 'type: hollow' };
  const service = await createService({ files });
  write(service, {
    limit: 3,
    a: instance('./store', '${limt}'),
    b: { component: '@acme/absent' },
    c: { component: 'plain@2' },
    d: { component: './hollow' },
  });
  expect(await refusal(service, 'deploy')).toMatch(
    /b\.component: "@acme\/absent"[^]*plain 1\.2\.0 is installed[^]*\$\{limt\}.*"limit"[^]*hollow.* has no code/,
  );
  expect(takeSteps(service)).toEqual([]);
});

test('a class that is a named export is deployed', async () => {
  const service = await createService({
    files: { 'store/index.js': store().replace('module.exports', 'exports.Store') },
  });
  write(service, { a: instance('./store', 'a') });
  expect(await stepsOf(service, 'deploy')).toEqual(['create a']);
});

test('an instance whose code has nothing to deploy, or several classes, is refused', async () => {
  const files = {
    'lambda/index.js': 'exports.handler = () => {};',
    'function/index.mjs': 'export default () => {};',
    'two/index.js': `${store().replace('module.exports', 'exports.A')} exports.B = class extends exports.A {};`,
  };
  const service = await createService({ files });
  write(service, { a: { component: './lambda' }, b: { component: './function' }, c: { component: './two' } });
  expect(await refusal(service, 'deploy')).toMatch(
    /lambda.index\.js has nothing to deploy[^]*index\.mjs has nothing to deploy[^]*two.index\.js exports several/,
  );
});

test('in a typed file, code that has nothing to deploy gets a warning', async () => {
  const service = await createService({ files: { 'tools/index.js': 'exports.seed = () => {};' } });
  write(service, { type: 'app', components: { tools: { type: './tools' } } });
  expect((await components(service, 'deploy')).stderr).toMatch(/Warning: tools.index\.js has nothing to deploy/);
});

test("code is found in index.ts and registry/, and the main of an app's own package is not run", async () => {
  const files = {
    'package.json': '{ "main": "server.js" }',
    'server.js': 'throw new Error("The server was started.");',
    'registry/bell/word.ts': 'export const word: string = "ring";',
    'registry/bell/index.ts': `import { Component } from '${OURS}';
      import { word } from './word.js';
      export default class Bell extends Component<{ word: string }> {
        name = 'bell';
        default(): object { return { said: this.name + ' ' + word }; }
      }`,
  };
  const service = await createService({ files });
  writeApp(service, { door: { type: 'bell' } });
  await components(service, 'deploy');
  expect(saved(service).door.outputs.plain).toEqual({ said: 'bell ring' });
});

const oldState = (states: object) =>
  Object.fromEntries(Object.entries(states).map(([id, state]) => [`.serverless/${id}.json`, JSON.stringify(state)]));

test('the old state is imported once, and a downloaded path stands for the installed package', async () => {
  const download = '/home/ada/.serverless/components/registry/npm/@acme/store@1.0.0/node_modules/@acme/store';
  const old = oldState({
    _: { id: 'k3x9q1' },
    Template: { components: { blog: './site', spare: download } },
    'Template.spare': { id: 'k3x9q1-bbb', name: 'spare' },
    'Template.blog.pages': { id: 'k3x9q1-ccc', name: 'blog-pages' },
  });
  const service = await createService({ files: { ...CLASSES, ...installed('@acme/store', store()), ...old } });
  write(service, { blog: instance('./site', 'blog') });
  expect(await stepsOf(service, 'deploy --stage test')).toEqual(['create blog-pages']);
  expect((await components(service, 'plan')).stdout).toMatch(/remove +spare +@acme\/store/);
  expect(await stepsOf(service, 'deploy')).toEqual(['update blog-pages', 'remove spare']);
  expect(saved(service).blog.outputs.plain.id).toBe('k3x9q1-ccc');
  expect(service.exists('.serverless/Template.json')).toBe(false);
});

test('a lone serverless.js is an app, whose old state remove imports', async () => {
  const old = oldState({ 'Site.pages': { id: 'k3x9q1-ccc', name: 'old-pages' } });
  const service = await createService({ files: { ...CLASSES, 'serverless.js': site('./store'), ...old } });
  expect(await stepsOf(service, 'remove')).toEqual(['close', 'remove old-pages']);
});

test('a state of version 2 is removed without the file', async () => {
  const state = readFileSync(join(ROOT, 'test/bed/components/fixtures/state-v2.json'));
  const service = await createService({ files: { ...CLASSES, [STATE]: state } });
  expect(await stepsOf(service, 'remove')).toEqual(['close', 'remove blog-pages']);
});

test('renamed aliases stop the deploy, move keeps children and order, and the old alias is free again', async () => {
  const service = await createService({ files: CLASSES });
  const app = (first: string, second: string) => ({
    [first]: instance('./site', 'blog'),
    [second]: instance('./store', 'cache', { after: `\${${first}.id}` }),
  });
  write(service, app('a', 'b'));
  await stepsOf(service, 'deploy');
  write(service, app('c', 'd'));
  expect(await refusal(service, 'deploy')).toMatch(/components move a c[^]*components move b d/);
  expect(await refusal(service, 'move a b')).toContain('"b" already');
  await components(service, 'move a c');
  await components(service, 'move b d');
  expect(saved(service).d.needs).toEqual(['c']);
  write(service, { ...app('c', 'd'), a: instance('./site', 'shop', { after: '${d.id}' }) });
  expect(await stepsOf(service, 'deploy')).toEqual(['update blog-pages', 'update cache', 'create shop-pages']);
  expect(saved(service).a.instanceId).not.toBe(saved(service).c.instanceId);
});

test('a component whose state holds its id is replaced under a new alias, and its own move runs', async () => {
  const code = `${PROBE['probe/index.js'].replace('isMade: true', 'id: context.instanceId')} exports.move = () => note('move');`;
  const service = await createService({ files: { ...PROBE, 'probe/index.js': code } });
  writeApp(service, { a: probe('one') });
  await stepsOf(service, 'deploy');
  writeApp(service, { b: probe('one') });
  expect(await stepsOf(service, 'deploy')).toEqual(['deploy one', 'remove one']);
  expect(await stepsOf(service, 'move')).toEqual(['move']);
});

test('a role profile asks once for its MFA code, and built-ins and classes sign with the role', async () => {
  const code = `module.exports = class extends require('${OURS}').Component {
    default() { return { key: this.context.credentials.aws.accessKeyId }; }
  };`;
  const service = await createService({ aws: true, files: { 'who/index.js': code } });
  service.write('../home/.aws/credentials', '[base]\naws_access_key_id = base\naws_secret_access_key = testing\n');
  service.write(
    '../home/.aws/config',
    '[profile admin]\nsource_profile = base\nrole_arn = arn:aws:iam::123456789012:role/admin\nmfa_serial = arn:aws:iam::123456789012:mfa/ada\n',
  );
  writeApp(service, { news: { type: 'aws-sns-topic' }, who: { type: './who' } });
  const { stderr } = await components(service, 'deploy --profile admin', { input: '123456\n' });
  const [assumption, ...others] = service.aws.calls;
  expect(stderr.match(/MFA code for/g)).toHaveLength(1);
  expect(assumption.body).toContain('TokenCode=123456');
  expect(new Set(others.map(({ accessKey }) => accessKey))).toEqual(new Set([saved(service).who.outputs.plain.key]));
});

test('APIs are deleted one at a time, and a refusal for being too soon (injected) is waited out', async () => {
  const service = await createService({ aws: true });
  const lambdaArn = 'arn:aws:lambda:us-east-1:123456789012:function:any';
  const api = { type: 'aws-apigateway', inputs: { routes: { '/': { get: { lambdaArn } } } } };
  writeApp(service, { one: api, two: api });
  await components(service, 'deploy');
  const asked: string[] = [];
  service.aws.intercept(({ service: name, method, url }) => {
    if (name !== 'apigateway' || method !== 'DELETE' || asked.push(url) > 3) return undefined;
    return { status: 429, headers: { 'x-amzn-errortype': 'TooManyRequestsException' }, body: '{}' };
  });
  await components(service, 'remove');
  expect(asked.map((url) => url === asked[0])).toEqual([true, true, true, true, false]);
  expect(await inventory(service)).toEqual([]);
});

describe('an app whose folders also hold programs of its own', () => {
  const SERVER = 'throw new Error("The server was started.");';
  const child = { type: 'api', outputTypes: { port: 'number' }, outputs: { port: 8080 } };

  test('is deployed and removed without running any of them', async () => {
    const files = {
      'index.ts': `export const handler = (): void => {};\n${SERVER}`,
      'api/serverless.yml': JSON.stringify(child),
      'api/package.json': '{ "main": "server.js" }',
      'api/server.js': `${SERVER}\nmodule.exports = app;`,
      'web/serverless.yml': JSON.stringify({ ...child, type: 'web' }),
      'web/serverless.js': `${SERVER}\nexports.handler = () => {};`,
    };
    const service = await createService({ files });
    writeApp(service, { api: { type: './api' }, web: { type: './web' } });
    const { stderr } = await components(service, 'deploy');
    expect(stderr).toMatch(/^Warning: api.server\.js is not run[^\n]*\n$/);
    expect(saved(service).api.outputs.plain).toEqual({ port: 8080 });
    await components(service, 'remove');
  });

  test('runs a file that hides its exports if the folder has nothing else, unless it starts a server', async () => {
    const files = {
      'api/serverless.yml': 'type: api',
      'api/serverless.js': "module.exports = require('maker')();",
      'node_modules/maker/index.js': "module.exports = () => ({ deploy: () => console.log('api is up') });",
    };
    const service = await createService({ files });
    writeApp(service, { api: { type: './api' } });
    expect((await components(service, 'deploy')).stdout).toContain('api is up');
    service.write('api/serverless.js', `${SERVER}\nmodule.exports = app.listen();`);
    expect(await refusal(service, 'deploy')).toMatch(/serverless\.js is not run[^]*would do nothing/);
  });

  test('still runs a deploy, and loads a file of other commands only for one of them', async () => {
    const files = {
      'index.ts': "console.log('loaded');\nexport const seed = (): void => console.log('seeded');",
      'api/serverless.yml': 'type: api',
      'api/package.json': '{ "main": "lib" }',
      'api/lib/index.js': "module.exports = require('./commands');",
      'api/lib/commands.js': "exports.deploy = () => console.log('api is up');",
    };
    const service = await createService({ files });
    writeApp(service, { api: { type: './api' } });
    expect((await components(service, 'deploy')).stdout).toMatch(/^api is up\nDeployed/);
    expect((await components(service, 'seed')).stdout).toContain('loaded\nseeded');
  });
});
