// `custom.encryption.transparent`: the handler reads process.env. Node.js functions run under AWS's own runtime client.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SSM } from '@aws-sdk/client-ssm';
import { zipSync } from 'fflate';
import {
  createService,
  errorAnswer,
  findMoto,
  importSecrets,
  ROOT,
  stagekit,
  type Finished,
  type Service,
} from '../bed';
import { inLambda, unpack } from '../bed/lambda';

const PASSWORD = 'p@ss ${word} #{x} "quoted"';
const plugins = ['serverless-stagekit'];
const encryption = { transparent: true };
const environment = { PASSWORD: '${secrets:password}' };
const AT_LOAD = 'const { PASSWORD, URL, FLAG } = process.env;';
const RESULT = '({ PASSWORD, URL, FLAG, now: process.env.FLAG })';
const community = (...names: string[]) =>
  Object.fromEntries(names.map((name) => [name, join(ROOT, 'test/community/node_modules', name)]));

const actions = ({ aws }: Service) => aws.calls.splice(0).map(({ action }) => action);
const policiesOf = (service: Service, role: string) => service.template().Resources[role].Properties.Policies;
const grantsOf = (service: Service, role: string) =>
  policiesOf(service, role).find(({ PolicyName }) => PolicyName === 'stagekit-secrets')?.PolicyDocument.Statement;

describe('one zip with handlers of every kind', () => {
  let service: Service;
  let run: Finished;
  const putFlag = (Value: string) =>
    service.aws.client(SSM).putParameter({ Name: '/flag', Type: 'SecureString', Value, Overwrite: true });

  beforeAll(async () => {
    service = await createService({
      aws: true,
      config: {
        plugins,
        provider: { runtime: 'nodejs22.x', environment: { ...environment, URL: 'db://app:${secrets:password}@host' } },
        custom: {
          encryption: { ...encryption, maxAge: 0, live: { FLAG: 'ssm:/flag', USER: 'secretsmanager:db#user' } },
        },
        functions: {
          common: { handler: 'src/common.routes.main' },
          esm: { handler: 'esm/app.main' },
          callback: { handler: 'src/callback.main' },
          stream: { handler: 'src/stream.main' },
          python: { handler: 'jobs/nightly.main', runtime: 'python3.12' },
          outsider: { handler: 'handler.main', role: 'arn:aws:iam::123456789012:role/elsewhere' },
        },
      },
      files: {
        'src/common.js': `${AT_LOAD} exports.routes = { main: async () => ${RESULT} };`,
        'esm/package.json': '{ "type": "module" }',
        'esm/app.js': `${AT_LOAD} await null; export const main = async () => ${RESULT};`,
        'src/callback.cjs': `${AT_LOAD} exports.main = (event, context, callback) => { setTimeout(callback, 10, null, ${RESULT}); };`,
        'src/stream.js': `${AT_LOAD} exports.main = awslambda.streamifyResponse(async (event, stream) => { stream.end(JSON.stringify(${RESULT})); });`,
        'jobs/nightly.py': 'import os\nSEEN = dict(os.environ)\ndef main(event, context):\n    return SEEN\n',
      },
    });
    await importSecrets(service, { password: PASSWORD });
    await service.aws.client(SecretsManager).createSecret({ Name: 'db', SecretString: '{"user":"app"}' });
    run = await service.sls('package');
  });

  test('no plaintext is in the template, the state or the log', () => {
    const texts = [run.output, service.read('.serverless/serverless-state.json'), JSON.stringify(service.template())];
    expect(texts.filter((text) => text.includes('p@ss'))).toEqual([]);
  });

  test.each(['common', 'esm', 'callback', 'stream'])(
    'a %s handler has its secrets while it loads, and live values are renewed',
    async (key) => {
      await putFlag('old');
      actions(service);
      await inLambda(service, key, async (invoke) => {
        const expected = { PASSWORD, URL: `db://app:${PASSWORD}@host`, FLAG: 'old' };
        expect(JSON.parse((await invoke()).body)).toEqual({ ...expected, now: 'old' });
        await putFlag('new');
        expect(JSON.parse((await invoke()).body)).toEqual({ ...expected, now: 'new' });
      });
      expect(actions(service).filter((action) => action === 'Decrypt')).toHaveLength(1);
    },
  );

  test('the wrapper starts without process.getBuiltinModule, which Node 18 lacks', async () => {
    await putFlag('old');
    const { cwd, env } = unpack(service, 'common');
    const script = `delete process.getBuiltinModule;
      import('./${env._HANDLER.replace('.handler', '.mjs')}').then(async ({ handler }) => console.log((await handler()).PASSWORD));`;
    expect((await service.node(['-e', script], { cwd, env })).stdout).toBe(`${PASSWORD}\n`);
  });

  test('an injected refusal of KMS fails the start by name, and the next start succeeds', async () => {
    await putFlag('old');
    const allow = service.aws.intercept((call) => call.service === 'kms' && errorAnswer(call, 'AccessDeniedException'));
    await inLambda(service, 'common', async (invoke) => {
      expect(await invoke()).toEqual({
        kind: 'init error',
        body: expect.stringMatching(/Allow kms:Decrypt.*PASSWORD, URL/),
      });
      allow();
      expect((await invoke()).kind).toBe('response');
    });
  });

  test('an injected failure to renew a live value fails that invocation of a callback handler alone', async () => {
    await putFlag('old');
    await inLambda(service, 'callback', async (invoke) => {
      await invoke();
      const allow = service.aws.intercept(
        (call) => call.service === 'ssm' && errorAnswer(call, 'AccessDeniedException'),
      );
      expect(await invoke()).toEqual({ kind: 'error', body: expect.stringContaining('/flag') });
      allow();
      expect((await invoke()).kind).toBe('response');
    });
  });

  test('Python gets kms mode, and its secrets by way of boto3', async () => {
    await putFlag('old');
    const { cwd, env } = unpack(service, 'python');
    const script = `import importlib, json, os
module, name = os.environ["_HANDLER"].rsplit(".", 1)
print(json.dumps(getattr(importlib.import_module(module.replace("/", ".")), name)({}, None)))`;
    // The emulator's Python has boto3.
    const python = join(dirname(realpathSync(await findMoto())), 'python');
    const options = { cwd: join(service.dir, cwd), env: { ...service.environment(), ...env } };
    const { stdout } = await promisify(execFile)(python, ['-B', '-c', script], options);
    expect(JSON.parse(env.STAGEKIT_SECRETS).mode).toBe('kms');
    expect(JSON.parse(stdout)).toMatchObject({ PASSWORD, URL: `db://app:${PASSWORD}@host`, FLAG: 'old', USER: 'app' });
  });

  test('the role gets the three rights once each, and one outside the stack gets them printed', () => {
    expect(grantsOf(service, 'IamRoleLambdaExecution').map(({ Action }) => Action.join())).toEqual([
      'kms:Decrypt',
      'ssm:GetParameters',
      'secretsmanager:GetSecretValue',
    ]);
    expect(run.stderr).toMatch(/The role of outsider is outside the stack.*kms:Decrypt/);
  });
});

describe("other plugins' zips and handlers", () => {
  const source = 'const { PASSWORD } = process.env;\nexport const main = async () => PASSWORD;';

  test.each([
    ['serverless-esbuild', { 'serverless-esbuild': join(ROOT, 'node_modules/serverless-esbuild') }],
    ['serverless-webpack', community('serverless-webpack', 'webpack')],
  ])('%s, with a zip for each function', async (bundler, link) => {
    const service = await createService({
      aws: true,
      link,
      config: {
        plugins: [...plugins, bundler],
        package: { individually: true },
        custom: { encryption },
        functions: { api: { handler: 'app.main', environment }, plain: { handler: 'app.main' } },
      },
      files: {
        'package.json': '{ "name": "shop" }',
        'app.js': source,
        'webpack.config.js':
          "module.exports = { entry: require('serverless-webpack').lib.entries, target: 'node', mode: 'none' };",
      },
    });
    await importSecrets(service, { password: PASSWORD });
    await service.sls('package');
    await inLambda(service, 'api', async (invoke) => expect(JSON.parse((await invoke()).body)).toBe(PASSWORD));
    expect(Object.keys(service.zip('.serverless/plain.zip')).filter((name) => name.startsWith('_stagekit'))).toEqual(
      [],
    );
    expect(unpack(service, 'plain').env._HANDLER).toBe('app.main');
  });

  test("the wrapper goes outside Datadog's, though that plugin is listed later", async () => {
    const datadog = { addExtension: false, uploadGitMetadata: false, enableSourceCodeIntegration: false };
    const service = await createService({
      aws: true,
      link: community('serverless-plugin-datadog'),
      config: {
        plugins: [...plugins, 'serverless-plugin-datadog'],
        provider: { environment },
        custom: { encryption, datadog },
      },
    });
    await importSecrets(service, { password: PASSWORD });
    await service.sls('package');
    const { env } = unpack(service, 'api');
    expect(env.DD_LAMBDA_HANDLER).toBe('handler.main');
    expect(String(service.zip()[env._HANDLER.replace('.handler', '.mjs')])).toContain(
      'datadog-lambda-js/handler.handler',
    );
  });
});

describe('a deployed service with a ready-made artifact', () => {
  let service: Service;
  const artifact = Buffer.from(zipSync({ 'app.js': Buffer.from('exports.main = async () => process.env.PASSWORD;') }));
  const configure = (functions: object = {}, more: object = {}) =>
    service.configure({
      plugins,
      provider: { deploymentMethod: 'direct' },
      package: { artifact: 'build/app.zip' },
      custom: { url: 'db://${secrets:password}@#{AWS::Region}', encryption: { ...encryption, ...more } },
      functions: {
        api: { handler: 'app.main', environment: { ...environment, URL: '${self:custom.url}' } },
        plain: { handler: 'app.main' },
        ...functions,
      },
    });

  beforeAll(async () => {
    service = await createService({
      aws: true,
      files: { 'build/app.zip': artifact, '.env.local': 'PASSWORD=my-stand-in' },
    });
    configure();
    await importSecrets(service, { password: PASSWORD });
    await service.sls('package --package out');
    await service.sls('deploy --package out');
  });

  test("the user's file is unchanged, and the copy with the wrapper is what was deployed", async () => {
    expect(readFileSync(join(service.dir, 'build/app.zip')).equals(artifact)).toBe(true);
    const { Resources } = JSON.parse(service.read('out/cloudformation-template-update-stack.json'));
    const uploaded = service.aws.allCalls.find(({ action, url }) => action === 'PutObject' && url.includes('.zip'))!;
    const version = Object.entries<{ Properties }>(Resources).find(([id]) => id.startsWith('ApiLambdaVersion'))![1];
    expect(uploaded.body).toContain('_stagekit/wrapper/node.js');
    expect(version.Properties.CodeSha256).toBe(createHash('sha256').update(uploaded.bytes).digest('base64'));
  });

  test('CloudFormation fills in the rest of a text, and no stand-in ships', async () => {
    const variablesOf = async (key: string) =>
      (await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: `shop-dev-${key}` })).Environment
        ?.Variables ?? {};
    expect((await variablesOf('api')).URL).toMatch(/^db:\/\/<stagekit:[\w+/=]+>@us-east-1$/);
    expect(await variablesOf('plain')).toEqual({});
    expect(service.read('out/serverless-state.json')).not.toContain('my-stand-in');
  });

  test('a second deploy changes nothing', async () => {
    actions(service);
    await service.sls('deploy');
    expect(actions(service)).not.toContain('UpdateStack');
  });

  test.each([
    ['a first secret', 'plain', { plain: { handler: 'app.main', environment } }, {}, 'would get its first secret'],
    ['a live value', 'api', {}, { live: { FLAG: 'ssm:/flag' } }, 'the right to read the live value FLAG'],
    [
      'another handler, with --update-config',
      'api --update-config',
      { api: { handler: 'app.other', environment } },
      {},
      'lacks the wrapper',
    ],
  ])('deploy function refuses %s', async (_, flags, functions, more, message) => {
    configure(functions, more);
    actions(service);
    expect((await service.sls(`deploy function -f ${flags}`, { fails: true })).output).toContain(message);
    expect(actions(service).filter((action) => action.startsWith('Update'))).toEqual([]);
  });

  test('deploy function does not drop the wrapper while an intrinsic keeps the ciphertext deployed', async () => {
    service.configure({
      plugins: ['serverless-stagekit/encrypted'],
      package: { artifact: 'build/app.zip' },
      functions: { api: { handler: 'app.main', environment: { PASSWORD: 'plain', REGION: { Ref: 'AWS::Region' } } } },
    });
    actions(service);
    const { output } = await service.sls('deploy function -f api', { fails: true });
    expect(output).toMatch(/"api" would lose the wrapper[^]*can resolve REGION/);
    expect(actions(service).filter((action) => action.startsWith('Update'))).toEqual([]);
  });

  test('rollback function refuses a version without the wrapper, by an injected answer', async () => {
    configure();
    const end = service.aws.intercept(
      ({ url }) => url.includes('configuration?Qualifier=7') && { status: 200, body: '{"Handler":"app.main"}' },
    );
    const { output } = await service.sls('rollback function -f api --function-version 7', { fails: true }).finally(end);
    expect(output).toContain('Version 7 of function "api" lacks the wrapper');
  });

  test('another runtime is refused, with the setting that excepts it', async () => {
    configure({ tool: { handler: 'app.main', runtime: 'ruby3.3', environment } });
    expect((await service.sls('package', { fails: true })).output).toMatch(
      /"tool".*ruby3\.3.*custom\.encryption\.except/,
    );
  });

  test('an excepted function keeps its handler, and is told that its value ships plain', async () => {
    configure(
      { tool: { handler: 'app.main', runtime: 'ruby3.3', environment: { KEY: '${secrets(dev):other}' } } },
      { except: ['tool'] },
    );
    await importSecrets(service, { other: 'another-value' });
    const { stderr } = await service.sls('package');
    expect(unpack(service, 'tool').env).toMatchObject({ _HANDLER: 'app.main', KEY: 'another-value' });
    expect(stderr).toContain('KEY of function "tool" gets the plain value of ${secrets(dev):other}');
  });
});

test("without the dotenv plugin, an env file that sets a secret's variable still stays out of the zip", async () => {
  const service = await createService({
    aws: true,
    config: { plugins: ['serverless-stagekit/encrypted'], provider: { environment }, custom: { encryption } },
    files: { '.env.production': 'PASSWORD=of-production', '.env.local': 'PASSWORD=a-stand-in', '.env': 'COLOUR=red' },
  });
  await importSecrets(service, { password: PASSWORD });
  await service.sls('package');
  expect(Object.keys(service.zip()).filter((name) => name.startsWith('.env'))).toEqual(['.env']);
});

describe('without transparent, an env file that sets the variable of a plain ${secrets:…}', () => {
  let service: Service;
  let run: Finished;
  const configure = (names: string[]) =>
    service.configure({
      plugins: names,
      provider: { environment },
      custom: { dotenv: {} },
      functions: {
        api: { handler: 'handler.main', environment: { MINE: '${secrets:password}', OURS: '${secrets:password}' } },
        other: { handler: 'handler.main' },
      },
    });

  beforeAll(async () => {
    const files = {
      '.env.local': 'PASSWORD=my-stand-in\nMINE=my-stand-in\nOURS=my-stand-in',
      '.env': 'OURS=of-the-team',
    };
    service = await createService({ aws: true, files });
    configure(plugins);
    await importSecrets(service, { password: 'the-real-one' });
    run = await service.sls('package');
  });

  test('does not ship from .env.local, and a warning says so', () => {
    expect(service.packagedEnvironment('other').PASSWORD).toBe('the-real-one');
    expect(service.read('.serverless/serverless-state.json')).not.toContain('my-stand-in');
    expect(run.stderr).toContain('MINE (.env.local:2) stands in for a secret');
  });

  test('ships from a file that the team shares, with a warning', () => {
    expect(service.packagedEnvironment('other').OURS).toBe('of-the-team');
    expect(run.stderr).toContain('OURS (.env:1) ships as plain text');
  });

  test('still wins in a local run', async () => {
    const { stdout } = await stagekit(service, ['run', '--', 'node', '-p', 'process.env.PASSWORD']);
    expect(stdout).toBe('my-stand-in\n');
  });

  test('stays out of the zip without the dotenv plugin, unless the team shares it', async () => {
    configure(['serverless-stagekit/encrypted']);
    await service.sls('package');
    expect(Object.keys(service.zip()).filter((name) => name.startsWith('.env'))).toEqual(['.env']);
  });
});

test('functions that the real split-stacks has moved keep their ciphertexts', async () => {
  const SPLIT = 'serverless-plugin-split-stacks';
  const service = await createService({
    aws: true,
    link: community(SPLIT),
    config: {
      plugins: [...plugins, SPLIT],
      provider: { deploymentMethod: 'direct', environment },
      custom: { encryption, splitStacks: { perFunction: true, perType: false } },
    },
  });
  await importSecrets(service, { password: PASSWORD });
  await service.sls('deploy');
  await service.sls('package');
  const deployed = await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: 'shop-dev-api' });
  const nested = readdirSync(join(service.dir, '.serverless')).filter((name) => name.includes('nested-stack'));
  const [{ ApiLambdaFunction }] = nested.map((name) => JSON.parse(service.read(`.serverless/${name}`)).Resources);
  expect(ApiLambdaFunction.Properties.Environment.Variables).toEqual(deployed.Environment?.Variables);
});

test("the example's preview stage ships staging's secrets under staging's key, and makes none", async () => {
  const service = await createService({ aws: true, example: 'secrets' });
  await importSecrets(service, { 'db-password': 'from-staging', 'stripe-key': 'sk-of-staging' }, { stage: 'staging' });
  await importSecrets(service, { 'stripe-key': 'sk-of-the-preview' }, { stage: 'pr-7' });
  await service.sls('package --stage pr-7');
  await inLambda(service, 'api', async (invoke) => {
    expect(JSON.parse((await invoke()).body)).toEqual({ user: 'shop', passwordLength: 12, keyLength: 17 });
  });
  const { Aliases } = await service.aws.client(KMS).listAliases();
  expect(Aliases!.map(({ AliasName }) => AliasName).filter((name) => !name!.startsWith('alias/aws/'))).toEqual([
    'alias/staging-shop',
  ]);
});
