import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CloudFormationClient, CreateStackCommand } from '@aws-sdk/client-cloudformation';
import { PutObjectCommand, CreateBucketCommand, S3Client } from '@aws-sdk/client-s3';
import { PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { Config, resolveConfig, resolveEnvironment } from '@stagekit/config';
import { createService, ROOT, type Service } from '../bed';

const SETENV = ['-r', 'serverless-stagekit/config/setenv'];

async function expectAsPrinted(service: Service, options = {}, env = {}) {
  const flags = Object.entries(options).map(([name, value]) => `--${name}=${value}`);
  const printed = JSON.parse((await service.sls(['print', '--format', 'json', ...flags], { env })).stdout);
  const ours = await resolveConfig({ cwd: service.dir, options, env: { ...service.environment(), ...env } });
  expect([ours.custom, ours.provider.environment]).toEqual([printed.custom, printed.provider.environment]);
  return ours;
}

describe('as sls print does', () => {
  test('defaults reach only the variables that the framework resolves late', async () => {
    const custom = {
      early: "${opt:stage, self:provider.stage, 'none'}",
      late: '${opt:mine, self:provider.stage}-${param:none, self:provider.region}',
      copied: '${self:custom.late}/${aws:region}/${param:size}/${param:given}',
    };
    const service = await createService({ config: { custom, params: { default: { size: 1 }, dev: { size: 2 } } } });
    const { custom: resolved } = await expectAsPrinted(service, { param: 'given=a=b' });
    expect(resolved).toEqual({ early: 'none', late: 'dev-us-east-1', copied: 'dev-us-east-1/us-east-1/2/a=b' });
  });

  test("useDotenv loads the stage's file alone, and the shell wins", async () => {
    const names = ['A', 'B', 'C', 'D', 'SHELL_SET', 'BASE'];
    const service = await createService({
      config: {
        useDotenv: true,
        custom: names
          .map((name) => `\${env:${name}, 'unset'}`)
          .reduce((all, value, at) => ({ ...all, [names[at]]: value }), {}),
      },
      files: { '.env': 'BASE=1', '.env.qa': 'A=${B}/x\nB=${NONE:-two}\nC=pa\\$s$\nD="$SHELL_SET"\nSHELL_SET=file' },
    });
    const { custom } = await expectAsPrinted(service, { stage: 'qa' }, { SHELL_SET: 'shell' });
    expect(custom).toMatchObject({ A: 'two/x', D: 'shell', BASE: 'unset' });
  });

  test('our dotenv plugin gives the same files, source and injection', async () => {
    const service = await createService({
      config: {
        plugins: ['serverless-stagekit/dotenv'],
        custom: {
          dotenv: { exclude: ['HIDDEN'] },
          seen: "${dotenv:HIDDEN} ${env:HIDDEN, 'too early'} ${opt:none, env:HIDDEN} ${dotenv(other.env):X}",
          literal: '${dotenv:TEMPLATE}',
          copy: '${self:custom.literal}',
        },
      },
      files: {
        '.env': "HIDDEN=base\nTEMPLATE='${self:service}'",
        '.env.qa': 'HIDDEN=qa\nAWS_REGION=x',
        'other.env': 'X=x',
      },
    });
    const { custom, provider } = await expectAsPrinted(service, { stage: 'qa' });
    expect([custom.seen, custom.copy]).toEqual(['qa too early qa x', '${self:service}']);
    expect(provider.environment).toEqual({ TEMPLATE: '${self:service}' });
  });

  test('the early loader reads the stage from the default files', async () => {
    const service = await createService({
      config: {
        useDotenv: '${file(./node_modules/serverless-stagekit/early.js):load, null}',
        plugins: ['serverless-stagekit/dotenv'],
        provider: { stage: '${env:STAGE}' },
        custom: { from: '${env:FROM}' },
      },
      files: { '.env': 'STAGE=qa\nFROM=base', '.env.qa': 'FROM=qa' },
    });
    mkdirSync(join(service.dir, 'node_modules'));
    symlinkSync(ROOT, join(service.dir, 'node_modules/serverless-stagekit'), 'junction');
    expect((await expectAsPrinted(service)).custom.from).toBe('qa');
    expect(process.env.FROM).toBeUndefined();
  });

  test('ssm, cf, s3 and aws:accountId, each asked once', async () => {
    const custom = {
      ssm: ['${ssm:/list}', '${ssm:/json}', '${ssm(raw):/json}', "${ssm:/none, 'none'}", '${ssm:/list}'],
      s3: ['${s3:settings/a/b.txt}', "${s3:settings/none, 'none'}"],
      rest: [
        '${aws:accountId}',
        '${cf:base.Size}',
        "${cf:none.Output, 'none'}",
        "${ssm(eu-west-1):/list, 'elsewhere'}",
      ],
    };
    const service = await createService({ aws: true, config: { custom } });
    const [ssm, s3] = [service.aws.client(SSMClient), service.aws.client(S3Client)];
    await ssm.send(new PutParameterCommand({ Name: '/list', Type: 'StringList', Value: 'a,b' }));
    await ssm.send(new PutParameterCommand({ Name: '/json', Type: 'SecureString', Value: '{"a":1}' }));
    const template = { Resources: { Topic: { Type: 'AWS::SNS::Topic' } }, Outputs: { Size: { Value: 'large' } } };
    const stack = new CreateStackCommand({ StackName: 'base', TemplateBody: JSON.stringify(template) });
    await service.aws.client(CloudFormationClient).send(stack);
    const Bucket = `settings-${process.pid}`;
    await s3.send(new CreateBucketCommand({ Bucket }));
    await s3.send(new PutObjectCommand({ Bucket, Key: 'a/b.txt', Body: 'text' }));
    service.write('serverless.yml', service.read('serverless.yml').replaceAll('s3:settings', `s3:${Bucket}`));
    const ours = await expectAsPrinted(service);
    expect(ours.custom.ssm).toEqual([['a', 'b'], { a: 1 }, '{"a":1}', 'none', ['a', 'b']]);
    expect(
      service.aws.calls.filter(({ caller, action }) => caller === 'config' && /GetParameter/.test(action)),
    ).toHaveLength(4);
    expect(() => new Config({ path: service.dir }).config()).toThrow(/custom\.ssm\.0 .*needs AWS.*resolveConfig/);
  });
});

test('the example: setenv leaves out what needs AWS, and resolveEnvironment finds it after a deployment', async () => {
  const service = await createService({ example: 'config', aws: true });
  const run = await service.node([...SETENV, 'local.js', '--stage', 'prod']);
  expect(JSON.parse(run.stdout)).toEqual({ table: 'catalogue-prod-items', pageSize: 100 });
  expect(run.stderr).toMatch(/^Warning: Left out, as only AWS has the value: TOPIC\./);
  expect(service.aws.calls).toEqual([]);

  const given = { cwd: service.dir, env: service.environment(), function: 'list' };
  await expect(resolveEnvironment(given)).rejects.toThrow(/TOPIC: .*catalogue-dev/);
  await service.sls('deploy');
  expect(await resolveEnvironment(given)).toEqual({
    PAGE_SIZE: '20',
    TABLE: 'catalogue-dev-items',
    TOPIC: expect.stringMatching(/^arn:aws:sns:us-east-1:\d{12}:/),
  });
});

test("setenv takes a profile's keys, drops the shell's token, and names a missing profile", async () => {
  const service = await createService({
    config: { provider: { profile: 'team', environment: { A: '${opt:stage}' } } },
  });
  mkdirSync(join(service.home, '.aws'));
  const keys = '\ufeff[a.b] # ours\r\naws_access_key_id = ID\r\naws_secret_access_key=s;e=c#ret\r\n';
  writeFileSync(join(service.home, '.aws/credentials'), keys);
  writeFileSync(join(service.home, '.aws/config'), '[profile a.b]\nregion = eu-west-1\n');
  const args = [...SETENV, '-p', 'JSON.stringify(process.env)', '--', '--inclcreds', '--port', '1'];
  const env = { AWS_SESSION_TOKEN: 'stale', STAGEKIT_STAGE: 'qa' };
  const seen = JSON.parse((await service.node([...args, '--force', "'provider.profile=a.b'"], { env })).stdout);
  expect(seen).toMatchObject({
    A: 'qa',
    AWS_ACCESS_KEY_ID: 'ID',
    AWS_SECRET_ACCESS_KEY: 's;e=c#ret',
    AWS_REGION: 'eu-west-1',
  });
  expect(seen.AWS_SESSION_TOKEN).toBeUndefined();
  expect((await service.node(args, { env, fails: true })).stderr).toMatch(
    /credentials has no keys for the profile "team"/,
  );
});

test("setenv works among jest's setupFiles", async () => {
  const service = await createService({
    config: { provider: { environment: { SIZE: '${file(size.js):size}' } } },
    files: {
      'size.js': 'exports.size = ({ options }) => `${options.stage}-size`;',
      'package.json': JSON.stringify({ jest: { transform: {}, setupFiles: ['serverless-stagekit/config/setenv'] } }),
      'a.test.js': "test('size', () => expect(process.env.SIZE).toBe('test-size'));",
    },
  });
  const run = await service.node([require.resolve('jest/bin/jest'), '-i'], { env: { STAGEKIT_STAGE: 'test' } });
  expect(run.stderr).toMatch(/1 passed/);
});

test.each([
  [
    'serverless.ts',
    "const name: string = process.env.NAME!;\nexport default { service: name, custom: { a: '${self:service}' } };",
  ],
  [
    'serverless.mjs',
    "export default Promise.resolve({ service: process.env.NAME, custom: { a: '${self:service}' } });",
  ],
  ['serverless.js', "module.exports = { service: process.env.NAME, custom: { a: '${self:service}', b: undefined } };"],
])('reads %s', async (name, text) => {
  const service = await createService({ files: { [name]: text, 'tsconfig.json': '{ "extends": "not-installed" }' } });
  const script =
    "import { resolveConfig } from 'serverless-stagekit/config'; console.log(JSON.stringify(await resolveConfig()));";
  const { stdout } = await service.node(['--input-type=module', '-e', script], { env: { NAME: 'shop' } });
  expect(JSON.parse(stdout)).toEqual({ service: 'shop', custom: { a: 'shop' } });
});

test('scripts run in the environment and folder of their own reading, and leave nothing behind', async () => {
  const service = await createService({
    files: {
      'app/serverless.js': `process.env.OWN = require('fs').readFileSync('own.txt', 'utf8');
        module.exports = { useDotenv: true, own: '\${env:OWN}', seen: '\${file(a.js):get}' };`,
      'app/a.js': `const loaded = require('./b.js');
        exports.get = async ({ resolveVariable }) => [await resolveVariable('sls:stage'), loaded, process.env.DB, process.env.GIVEN];`,
      'app/b.js': 'module.exports = process.env.DB;',
      'app/own.txt': 'own',
      'app/.env.qa': 'DB=q',
      'app/.env.prod': 'DB=p',
    },
  });
  const script = `const real = process.env;
    const read = (stage, env) => require('serverless-stagekit/config').resolveConfig({ cwd: 'app', options: { stage }, env });
    Promise.all([read('qa'), read('prod', { GIVEN: 'g' })]).then((all) =>
      console.log(JSON.stringify([...all, real === process.env, real.DB, real.OWN, process.cwd()])));`;
  expect(JSON.parse((await service.node(['-e', script])).stdout)).toEqual([
    { useDotenv: true, own: 'own', seen: ['qa', 'q', 'q', null] },
    { useDotenv: true, own: 'own', seen: ['prod', 'p', 'p', 'g'] },
    true,
    null,
    null,
    service.dir,
  ]);
});

test("serverless.ts imports through the paths of its tsconfig.json, as the framework's template does", async () => {
  const service = await createService({
    files: {
      'serverless.ts': "import hello from '@functions/hello';\nmodule.exports = { functions: { hello } };",
      'tsconfig.json': '{ "extends": "./tsconfig.paths.json" }',
      'tsconfig.paths.json': '{ "compilerOptions": { "baseUrl": ".", "paths": { "@functions/*": ["src/*"] } } }',
      'src/hello/index.ts': 'export default { handler: `${__dirname.split(process.cwd())[1].slice(1)}/h.main` };',
    },
  });
  const script = "JSON.stringify(new (require('serverless-stagekit/config').Config)({ path: '..' }).config())";
  const { stdout } = await service.node(['-p', script], { cwd: 'src' });
  expect(JSON.parse(stdout)).toEqual({ functions: { hello: { handler: 'src/hello/h.main' } } });
});
