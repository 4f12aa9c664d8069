import { cpSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { KMS } from '@aws-sdk/client-kms';
import { Lambda } from '@aws-sdk/client-lambda';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SSM } from '@aws-sdk/client-ssm';
import { zipSync } from 'fflate';
import { createService, errorAnswer, ROOT, type Finished, type Service } from '../bed';

const SECRET = 'correct ${horse #{battery}';
const PLAIN_SECRET = 'correct-horse-battery';
const plugins = ['serverless-stagekit/encrypted'];

const actions = ({ aws }: Service) => aws.calls.splice(0).map((call) => call.action);

async function decrypt({ aws }: Service, blob: string) {
  const { Plaintext } = await aws.client(KMS).decrypt({ CiphertextBlob: Buffer.from(blob, 'base64') });
  return Buffer.from(Plaintext!).toString();
}

async function deployedEnvironment({ aws }: Service) {
  return (await aws.client(Lambda).getFunctionConfiguration({ FunctionName: 'shop-dev-api' })).Environment!.Variables!;
}

function expectNowhere(service: Service, text: string, run: Finished, folder = '.serverless') {
  const names = service.exists(folder) ? readdirSync(join(service.dir, folder)).map((name) => join(folder, name)) : [];
  const files = names.flatMap((name) =>
    name.endsWith('.zip') ? Object.values(service.zip(name)).map(String) : service.read(name),
  );
  const everything = [run.output, ...files, ...service.aws.calls.map((call) => call.body)];
  expect(everything.filter((content) => content.includes(text))).toEqual([]);
}

function installRuntime({ dir }: Service) {
  for (const name of ['package.json', 'dist']) {
    cpSync(join(ROOT, 'packages/runtime', name), join(dir, 'node_modules/@stagekit/runtime', name), {
      recursive: true,
    });
  }
}

/** Runs a script beside the zip's files. As in Lambda, only NODE_PATH leads to the SDK. */
async function inZip(service: Service, script: string, variables: object) {
  const files = service.zip();
  expect(Object.keys(files)).toContain('node_modules/@stagekit/runtime/dist/index.js');
  for (const [name, bytes] of Object.entries(files)) service.write(`../task/${name}`, bytes);
  const env = { ...variables, AWS_REGION: 'us-east-1', NODE_PATH: join(ROOT, 'node_modules') };
  return JSON.parse(
    (await service.node(['-e', `(${script}).then((all) => console.log(JSON.stringify(all)))`], { cwd: '../task', env }))
      .stdout,
  );
}

test('the example, from its first secret to its removal', async () => {
  const service = await createService({ example: 'encrypted', aws: true });
  installRuntime(service);
  expect((await service.sls('print')).stdout).toContain('PASSWORD: <stagekit-secret:db-password>');
  expect(actions(service)).toEqual([]);
  await service.sls('secrets set --name db-password', { input: `${SECRET}\n` });
  expect(actions(service)).not.toContain('Decrypt');

  expectNowhere(service, SECRET, await service.sls('deploy --verbose'));
  expect(Object.keys(service.zip())).not.toContain('secrets.dev.yml');
  const variables = await deployedEnvironment(service);
  const state = JSON.parse(service.read('.serverless/serverless-state.json'));
  expect(state.service.custom.encrypted.PASSWORD).toBe(variables.PASSWORD);
  const { Arn } = (await service.aws.client(KMS).describeKey({ KeyId: 'alias/dev-shop' })).KeyMetadata!;
  const { Statement } = service.template().Resources.IamRoleLambdaExecution.Properties.Policies[0].PolicyDocument;
  expect(Statement).toContainEqual({ Effect: 'Allow', Action: ['kms:Decrypt'], Resource: [Arn] });

  const handlers = `Promise.all([
    require('./handler').main(),
    ...[new (require('aws-sdk').KMS)(), new (require('@aws-sdk/client-kms').KMS)()]
      .map((kms) => kms.decrypt({ CiphertextBlob: Buffer.from(process.env.PASSWORD, 'base64') }))
      .map(async (call) => Buffer.from((await (call.promise?.() ?? call)).Plaintext).toString()),
  ])`;
  expect(await inZip(service, handlers, variables)).toEqual([{ passwordLength: SECRET.length }, SECRET, SECRET]);

  rmSync(join(service.dir, '.serverless'), { recursive: true });
  expect((await service.sls('deploy')).output).toContain('No changes to deploy');

  await service.sls('secrets set --name db-password', { input: PLAIN_SECRET });
  expectNowhere(service, PLAIN_SECRET, await service.sls('deploy function --function api --verbose'));
  expect(await decrypt(service, (await deployedEnvironment(service)).PASSWORD)).toBe(PLAIN_SECRET);
  actions(service);
  await service.sls('deploy function --function api --update-config');
  expect(actions(service)).not.toContain('Encrypt');

  expect((await service.sls('remove')).output).toContain('The KMS key "dev-shop" is kept');
  expect(service.aws.calls.filter((call) => call.service === 'kms')).toEqual([]);
});

test('the envelope example runs locally with no AWS, and deploys from a package', async () => {
  const service = await createService({ example: 'encrypted-envelope', aws: true });
  installRuntime(service);
  const env = { PASSWORD: PLAIN_SECRET, SIGNING_KEY: 'short' };
  const lengths = { PASSWORD: 21, SIGNING_KEY: 5, API_KEY: 3, DB: 4 };
  const local = await service.sls('invoke local --function api', { env: { ...env, API_KEY: 'key', DB: 'pass' } });
  expect([JSON.parse(local.stdout), actions(service)]).toEqual([lengths, []]);

  expectNowhere(service, PLAIN_SECRET, await service.sls('package --package ../out', { env }), '../out');
  expect(service.read('../out/serverless-state.json')).not.toContain('"short"');
  expectNowhere(service, PLAIN_SECRET, await service.sls('deploy --package ../out', { env }), '../out');
  const variables = await deployedEnvironment(service);
  await service.sls('package', { env });
  expect(service.packagedEnvironment()).toEqual(variables);
  expect(JSON.stringify(service.template())).toMatch(/:parameter\/shop\/key".*:secret:shop\/db-\?{6}"/);

  await service.aws.client(SSM).putParameter({ Name: '/shop/key', Type: 'SecureString', Value: 'key' });
  await service.aws.client(SecretsManager).createSecret({ Name: 'shop/db', SecretString: '{"password":"pass"}' });
  actions(service);
  expect(await inZip(service, `require('./handler').main()`, variables)).toEqual(lengths);
  expect(actions(service).sort()).toEqual(['Decrypt', 'GetParameters', 'GetSecretValue']);

  // The reader of docs/runtime.md, which uses none of our code.
  const { createDecipheriv } = require('node:crypto');
  const { Plaintext } = await service.aws.client(KMS).decrypt({
    CiphertextBlob: Buffer.from(JSON.parse(variables.STAGEKIT_SECRETS).dataKey, 'base64'),
    EncryptionContext: { stagekit: 'environment' },
  });
  const box = Buffer.from(variables.PASSWORD, 'base64');
  const aes = createDecipheriv('aes-256-gcm', Plaintext, box.subarray(0, 12));
  aes.setAAD(Buffer.from('stagekit/1/environment/PASSWORD')).setAuthTag(box.subarray(-16));
  expect(Buffer.concat([aes.update(box.subarray(12, -16)), aes.final()]).toString()).toBe(PLAIN_SECRET);
});

test('a copy of a secret stops package and deploy function, is masked by print, and passes with allowPlain', async () => {
  const copy = '${self:custom.encrypted.PASSWORD}';
  const config = (encryption = {}) => ({
    plugins,
    params: { default: { password: PLAIN_SECRET } },
    custom: { encrypted: { PASSWORD: '${param:password}' }, encryption },
    functions: { api: { handler: 'handler.main', environment: { PASSWORD: copy, URL: `db://me:${copy}@host` } } },
    resources: { Outputs: { Leak: { Value: copy } } },
  });
  const service = await createService({ config: config(), aws: true });
  const refused = await service.sls('package', { fails: true });
  for (const text of [
    'functions.api.environment.URL',
    'params.default.password',
    'Outputs.Leak.Value',
    'custom.encryption.allowPlain',
  ]) {
    expect(refused.output).toContain(text);
  }
  expectNowhere(service, PLAIN_SECRET, refused);
  expectNowhere(service, PLAIN_SECRET, await service.sls('print'));

  service.configure(config({ allowPlain: ['PASSWORD'] }));
  await service.sls('deploy');
  const { PASSWORD, URL } = await deployedEnvironment(service);
  expect([await decrypt(service, PASSWORD), URL]).toEqual([PLAIN_SECRET, `db://me:${PLAIN_SECRET}@host`]);

  service.configure(config());
  actions(service);
  const single = await service.sls('deploy function --function api', { fails: true });
  expect(single.output).toContain('PASSWORD in functions.api.environment.URL');

  service.configure({ ...config(), functions: { api: { handler: 'handler.main' } } });
  service.write('copy.js', `// ${PLAIN_SECRET}`);
  const zipped = await service.sls('deploy function -f api', { fails: true });
  expect(zipped.output).toContain('PASSWORD in copy.js of api.zip');
  expect(actions(service).filter((action) => action.startsWith('Update'))).toEqual([]);
});

test("dotenv's copy of a secret is dropped, and the files that hold one are kept out or refused", async () => {
  const service = await createService({
    aws: true,
    files: {
      '.env': `RAW=${PLAIN_SECRET}\nGREETING=hello\n`,
      'keys.dev.json': '{"token":"from-a-json-file"}',
      'notes.txt': 'from-a-json-file',
      'old.env': Buffer.from(`\uFEFFRAW=${PLAIN_SECRET}\r\n`, 'utf16le'),
    },
    config: {
      plugins: [...plugins, 'serverless-stagekit/dotenv'],
      provider: { environment: { PASSWORD: 'replaced' }, role: 'arn:aws:iam::123456789012:role/own' },
      custom: {
        kmsKeyAddRoleStatement: true,
        encrypted: { PASSWORD: '${dotenv:RAW}', UNUSED: '${file(./keys.${sls:stage}.json):token}' },
      },
    },
  });
  const refused = await service.sls('package', { fails: true });
  expect(refused.output.match(/\w+ in \S+ of shop.zip/g)).toEqual(['UNUSED in notes.txt of shop.zip']);
  expectNowhere(service, 'from-a-json-file', refused);

  service.write('notes.txt', 'harmless');
  const run = await service.sls('package');
  expectNowhere(service, PLAIN_SECRET, run);
  expect(Object.keys(service.packagedEnvironment()).sort()).toEqual(['GREETING', 'PASSWORD', 'STAGEKIT_SECRETS']);
  expect(Object.keys(service.zip()).sort()).toEqual(['handler.js', 'notes.txt']);
  expect(run.stderr).toContain('for holding values of custom.encrypted: keys.dev.json, old.env.');
  expect(run.stderr).toContain('A custom role (provider.role)');
});

test('a ready-made artifact is searched too, and is left on disk', async () => {
  const service = await createService({
    files: { 'build/app.zip': Buffer.from(zipSync({ 'app.js': Buffer.from(PLAIN_SECRET) })) },
    config: { plugins, package: { artifact: 'build/app.zip' }, custom: { encrypted: { A: PLAIN_SECRET } } },
  });
  expect((await service.sls('package', { fails: true })).output).toContain('A in app.js of app.zip');
  expect(service.exists('build/app.zip')).toBe(true);
});

test.each(['kms', 'envelope'])('in %s mode a function opens secrets under a key of another region', async (mode) => {
  const service = await createService({ aws: true });
  const { KeyMetadata } = await new KMS({ ...service.aws.options(), region: 'eu-west-1' }).createKey();
  const encrypted = { A: PLAIN_SECRET };
  const custom = { kmsKeyId: KeyMetadata!.Arn, encrypted, encryption: { mode } };
  service.configure({ plugins, provider: { environment: encrypted }, custom });
  service.write('handler.js', `exports.main = () => require('serverless-stagekit/runtime').secrets();`);
  expect(JSON.parse((await service.sls('invoke local --function api')).stdout)).toEqual(encrypted);
});

test('the secrets commands, one of them with Decrypt denied by an injected answer', async () => {
  const environment = { OPEN: 'is ${secrets:B}', FALLBACK: "${secrets:absent, 'none'}", A: '${secrets:A}' };
  const service = await createService({
    aws: true,
    files: {
      '../in.json': JSON.stringify({ B: '${b', 'gone-soon': 'x' }),
      'certs/key.pem': 'PRIVATE',
      'secrets.own.yml': 'a: plain',
    },
    config: {
      plugins,
      params: { dev: { a: '${secrets:A}' } },
      provider: { environment },
      custom: { encrypted: { A: '${param:a}' } },
    },
  });
  const missing = await service.sls('package', { fails: true });
  expect(missing.output).toContain('serverless secrets set --name A');
  await Promise.all([
    service.sls('secrets import --path ../in.json'),
    service.sls('secrets set --name C', { input: 'c' }),
  ]);
  const allow = service.aws.intercept(
    (call) => call.action === 'Decrypt' && errorAnswer(call, 'AccessDeniedException'),
  );
  await service.sls('secrets set --name A', { input: 'two\nlines\n' });
  const denied = await service.sls('secrets get --name A', { fails: true });
  expect([denied.stdout, denied.stderr]).toEqual(['', expect.stringContaining('Allow kms:Decrypt')]);
  allow();

  actions(service);
  await service.sls('secrets remove --name gone-soon');
  expect([(await service.sls('secrets list')).stdout, actions(service)]).toEqual(['A\nB\nC\n', []]);
  await service.sls('secrets rotate --key other');
  const { Arn } = (await service.aws.client(KMS).describeKey({ KeyId: 'alias/other' })).KeyMetadata!;
  expect(service.read('secrets.dev.yml')).toContain(`kmsKey: ${Arn}`);
  expect((await service.sls('secrets get --name A')).stdout).toBe('two\nlines\n');

  await service.sls('secrets seal --path certs/key.pem');
  actions(service);
  const { stderr } = await service.sls('package');
  // One for all the secrets, and one to compare the sealed file with its twin.
  expect(actions(service).filter((action) => action === 'Decrypt')).toHaveLength(2);
  expect(stderr.match(/\S+(?= gets the plain value)/g)).toEqual(['provider.environment.OPEN']);
  expect(service.packagedEnvironment()).toMatchObject({ OPEN: 'is ${b', FALLBACK: 'none' });
  expect(Object.keys(service.zip()).sort()).toEqual(['certs/key.pem.enc', 'handler.js', 'secrets.own.yml']);

  rmSync(join(service.dir, 'certs/key.pem'));
  await service.sls('secrets unseal --path certs/key.pem.enc');
  expect(service.read('certs/key.pem')).toBe('PRIVATE');
  const script = `require('serverless-stagekit/runtime').readSealedFile('certs/key.pem', 'utf8').then(console.log)`;
  expect((await service.node(['-e', script])).stdout).toBe('PRIVATE\n');
});

test('a kill in mid-write leaves the secrets file as it was', async () => {
  // The process ends at the last moment: the new text is on disk, and is about to take the file's place.
  const kill = `const fs = require('fs'), { rename } = fs;
    fs.rename = (from, to, done) => to.endsWith('secrets.dev.yml') ? process.kill(process.pid, 'SIGKILL') : rename(from, to, done);`;
  const service = await createService({ config: { plugins }, files: { 'kill.js': kill } });
  cpSync(join(ROOT, 'packages/encrypted/fixtures/secrets-v1.yml'), join(service.dir, 'secrets.dev.yml'));
  const before = service.read('secrets.dev.yml');
  const env = { NODE_OPTIONS: `${service.environment().NODE_OPTIONS} --require ./kill.js` };
  expect((await service.sls('secrets remove --name EMPTY', { env, fails: true })).signal).toBe('SIGKILL');
  expect(service.read('secrets.dev.yml')).toBe(before);
});

test('a service that asks for nothing is left as it is', async () => {
  const service = await createService({
    config: { plugins, custom: { encrypted: true, encryption: { algorithm: 'AES256' } } },
  });
  await service.sls('package');
  expect([service.packagedEnvironment(), actions(service)]).toEqual([{}, []]);
});
