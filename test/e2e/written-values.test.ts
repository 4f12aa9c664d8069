// Values that would ship otherwise than the service wrote them, and settings that do nothing.
import { createService, type Finished, type Service } from '../bed';

describe('the umbrella on a service without custom.dotenv', () => {
  let service: Service;
  let run: Finished;
  beforeAll(async () => {
    service = await createService({
      config: {
        plugins: ['serverless-stagekit'],
        configValidationMode: 'error',
        provider: { runtime: 'nodejs22.x', environment: { LOG_LEVEL: 'error', SAME: '1' } },
        custom: { note: '${dotenv(.env, extra):SAME}' },
      },
      files: {
        '.env': 'LOG_LEVEL=debug\nSAME=1\nURL=https://${HOST}/\nHOST=shop.example\nPASSWORD="ab##{cd}ef"\n',
        '.env.local': 'HOST=localhost\n',
      },
    });
    run = await service.sls('package --stage prod');
  });

  test('keeps what provider.environment says', () => {
    expect(service.packagedEnvironment()).toMatchObject({ LOG_LEVEL: 'error', HOST: 'localhost' });
  });

  test('names each clash, and the line that reverses it', () => {
    expect(run.stderr).toMatch(/keeps its own value for LOG_LEVEL \(\.env:1\)\. .*"dotenv: \{\}"/);
  });

  test('warns of every value that .env.local shapes', () => {
    expect(run.stderr).toContain('The stage "prod" gets URL, HOST from .env.local');
  });

  test('says that a password is respelt, without showing it', () => {
    expect(run.stderr).toContain('The value of PASSWORD comes from an env file or the shell');
    expect(run.output).not.toContain('{cd}');
  });

  test('reports an argument that a variable source ignores', () => {
    expect(run.stderr).toContain('An argument of ${dotenv(…):SAME} is ignored');
  });

  test('gives the config library the same environment', async () => {
    const script = `require('serverless-stagekit/config')
      .resolveEnvironment({ options: { stage: 'prod' } }).then((all) => console.log(JSON.stringify(all)))`;
    expect(JSON.parse((await service.node(['-e', script])).stdout)).toEqual(service.packagedEnvironment());
  });
});

test('resolveEnvironment gives what export-env gives, with #{…}, conditions and local values', async () => {
  const service = await createService({
    config: {
      plugins: ['serverless-stagekit'],
      provider: {
        environment: { URL: 'https://sqs.#{AWS::Region}/#{Jobs}', ZONE: { 'Fn::If': ['InEurope', 'eu', 'us'] } },
      },
      custom: { 'export-env': { refMap: { Jobs: 'local-jobs' } } },
      resources: {
        Conditions: { InEurope: { 'Fn::Equals': ['#{AWS::Region}', 'eu-west-1'] } },
        Resources: { Jobs: { Type: 'AWS::SQS::Queue' } },
      },
    },
  });
  const script = `require('serverless-stagekit/config')
    .resolveEnvironment({ options: { region: 'eu-west-1' } }).then((all) => console.log(JSON.stringify(all)))`;
  const runs = await Promise.all([service.node(['-e', script]), service.sls('export-env --format json -r eu-west-1')]);
  const expected = { URL: 'https://sqs.eu-west-1/local-jobs', ZONE: 'eu' };
  expect(runs.map(({ stdout }) => JSON.parse(stdout))).toEqual([expected, expected]);
});

test('resolveConfig follows --region as sls print does', async () => {
  const service = await createService({
    config: {
      provider: { region: 'us-west-2', stage: 'dev' },
      params: { default: { key: 'region' } },
      custom: { early: '${self:provider.region}', late: '${self:provider.${param:key}}' },
    },
  });
  const script = `require('serverless-stagekit/config')
    .resolveConfig({ options: { region: 'eu-west-1' } }).then((all) => console.log(JSON.stringify(all)))`;
  const runs = await Promise.all([service.node(['-e', script]), service.sls('print --format json -r eu-west-1')]);
  const [ours, printed] = runs.map(({ stdout }) => JSON.parse(stdout));
  expect(ours.provider.region).toBe('eu-west-1');
  expect(ours.custom).toEqual(printed.custom);
});

test('an env file that the early loader cannot read is reported without a stack', async () => {
  const service = await createService({
    config: {
      plugins: ['serverless-stagekit'],
      useDotenv: '${file(../node_modules/serverless-stagekit/early.js):load, null}',
    },
    files: { '.env': 'A=1\n<<<<<<< HEAD\n' },
  });
  const { output } = await service.sls('print', { fails: true });
  expect(output).toContain('.env:2 is a merge conflict marker');
  expect(output).not.toMatch(/^\s+at /m);
});

test('a command goes on to its end when nothing reads its output', async () => {
  const chatter = `module.exports = class { hooks = { 'before:package:initialize': async () => {
    process.stdout.write('a\\n');
    await new Promise((resolve) => setImmediate(resolve));
  } } };`;
  const service = await createService({
    config: { plugins: ['serverless-stagekit/dotenv', './chatter.js'] },
    files: { 'chatter.js': chatter },
  });
  const running = service.startSls('package');
  running.child.stdout!.destroy();
  expect((await running.finished).code).toBe(0);
  expect(service.exists('.serverless/serverless-state.json')).toBe(true);
});

test('print masks a variable with the name of a stored secret, and export-env --all lists every secret', async () => {
  const handler = 'handler.main';
  const service = await createService({
    aws: true,
    config: {
      plugins: ['serverless-stagekit'],
      custom: { encrypted: { ONE: '${secrets:ONE}', TWO: '${secrets:TWO}' }, dotenv: { include: ['ONE'] } },
      functions: { one: { handler }, two: { handler, environment: { ONE: null, TWO: 'x' } } },
    },
    files: { '.env': 'ONE="blue\\$heron"\nTWO=2\n' },
  });
  await service.sls('secrets import --path .env');
  const [printed, exported, stored] = await Promise.all(
    ['print', 'export-env --all --format json', 'secrets get --name ONE'].map((command) => service.sls(command)),
  );
  expect(stored.stdout).toBe('blue$heron\n');
  expect(printed.stdout).toContain('ONE: <encrypted>');
  expect(JSON.parse(JSON.parse(exported.stdout).STAGEKIT_SECRETS).names).toEqual(['ONE', 'TWO']);
  expect(exported.stderr).not.toContain('Clash');
});
