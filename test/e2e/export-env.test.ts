import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Lambda } from '@aws-sdk/client-lambda';
import { parse } from 'dotenv';
import { createService, errorAnswer, jsonAnswer, type Service, type ServiceOptions } from '../bed';

const PLUGIN = 'serverless-stagekit/export-env';

const withVariables = (environment: object, { config, ...options }: ServiceOptions = {}) =>
  createService({ config: { plugins: [PLUGIN], provider: { environment }, ...config }, ...options });

describe('the deployed example', () => {
  let service: Service;
  let deployed: Record<string, string>;
  const LOCAL_QUEUE = 'arn:aws:sqs:elasticmq:000000000000:jobs';
  const live = async () =>
    (await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: 'shop-dev-api' })).Environment!
      .Variables!;

  beforeAll(async () => {
    service = await createService({ example: 'export-env', aws: true });
    await service.sls('deploy');
    deployed = await live();
  });

  test("exports the function's values under the maps, with two calls, to a private file", async () => {
    service.aws.calls.length = 0;
    await service.sls('export-env -f api');
    expect(parse(service.read('.env'))).toEqual({ ...deployed, QUEUE_ARN: LOCAL_QUEUE });
    expect(statSync(join(service.dir, '.env')).mode & 0o777).toBe(0o600);
    expect(service.aws.calls.map(({ action }) => action).sort()).toEqual(['GetCallerIdentity', 'ListStackResources']);
  });

  test('invoke local gets the same', async () => {
    const { stdout } = await service.sls('invoke local -f api');
    expect(JSON.parse(stdout)).toEqual({ table: 'orders-dev', queue: LOCAL_QUEUE });
  });

  test('--diff names what deploy function then ships: no mapped value, and the deployed one where none resolves', async () => {
    const edited = service
      .read('serverless.yml')
      .replace('TABLE: !Ref Orders', 'TABLE: !Ref Later\n    TOKEN: hunter2')
      .replace('by-day', 'by-week')
      .replace('overwrite: true', 'enableOffline: false');
    service.write('edited.yml', edited);
    const before = await service.sls('export-env --diff --config edited.yml', { fails: true });
    expect(before.stdout).toBe('api: ~ INDEX_ARN has another value\napi: + TOKEN is not deployed\n');

    const { stderr } = await service.sls('deploy function -f api --update-config --config edited.yml');
    expect(stderr).toMatch(/keep their deployed values:\s+- TABLE: Resource "Later" is missing/);
    const INDEX_ARN = deployed.INDEX_ARN.replace('by-day', 'by-week');
    expect(await live()).toEqual({ ...deployed, INDEX_ARN, TOKEN: 'hunter2' });
    expect((await service.sls('export-env --diff --config edited.yml')).stdout).toBe('');
  });
});

test('every unresolved value is listed with its cause (one injected), and nothing is written or printed', async () => {
  const environment = { A: { Ref: 'X' }, B: { Ref: 'Y' }, C: { 'Fn::ImportValue': 'x' }, D: { 'Fn::Jion': [] } };
  const config = { configValidationMode: 'off' };
  const service = await withVariables(environment, { aws: true, config, files: { '.env': 'KEPT=1\n' } });
  service.aws.intercept((call) => call.action === 'ListExports' && errorAnswer(call, 'AccessDenied', 'No.', 403));
  expect((await service.sls('export-env --overwrite', { fails: true })).output).toMatch(
    /A, B: Stack "shop-dev" is not deployed.*\n.*C: .*Allow cloudformation:ListExports.*\n.*D: .*Did you mean "Fn::Join"/,
  );
  expect(service.read('.env')).toBe('KEPT=1\n');
  const printed = await service.sls('export-env --format shell', { fails: true });
  expect(printed).toMatchObject({ stdout: '', stderr: expect.stringContaining('A, B:') });
});

test('--diff fails when Lambda withholds the deployed variables (injected)', async () => {
  const service = await withVariables({ A: 'x' });
  service.aws.intercept(() => jsonAnswer({ Environment: { Error: { ErrorCode: 'AccessDeniedException' } } }));
  const run = await service.sls('export-env --diff', { fails: true });
  expect(run).toMatchObject({ stdout: '', stderr: expect.stringContaining('Allow kms:Decrypt') });
});

test('an offline server starts without the values that do not resolve', async () => {
  const server = `module.exports = class {
    constructor({ service }) {
      this.commands = { offline: { lifecycleEvents: ['start'] } };
      this.hooks = { 'offline:start': () => console.log(JSON.stringify(service.provider.environment)) };
    }
  };`;
  const service = await withVariables(
    { REGION: { Ref: 'AWS::Region' }, TABLE: { Ref: 'Orders' } },
    { aws: true, config: { plugins: ['./server.js', PLUGIN] }, files: { 'server.js': server } },
  );
  const { stdout, stderr } = await service.sls('offline');
  expect(JSON.parse(stdout)).toEqual({ REGION: 'us-east-1' });
  expect(stderr).toMatch(/left out:\s+- TABLE: Stack/);
  expect(service.exists('.env')).toBe(false);
});

test("dotenv's source file is never overwritten, but an exported one is", async () => {
  const config = { plugins: [PLUGIN, 'serverless-stagekit/dotenv'] };
  const service = await withVariables({ OWN: 'x' }, { config, files: { '.env': 'MINE=1\n' } });
  expect((await service.sls('export-env --overwrite', { fails: true })).output).toMatch(
    /never overwritten.*--filename/,
  );
  expect(service.read('.env')).toBe('MINE=1\n');
  await service.sls('export-env -p .env.local');
  service.write('.env', 'MINE=2\n');
  await service.sls('export-env -p .env.local --overwrite');
  expect(parse(service.read('.env.local'))).toEqual({ OWN: 'x', MINE: '2' });
});

test('a clash, a file that git would track and a kept file are all said, and the folder is made', async () => {
  const fn = (LEVEL: string) => ({ handler: 'handler.main', environment: { LEVEL, SAME: 's' } });
  const service = await withVariables({}, { config: { functions: { api: fn('info'), job: fn('debug') } } });
  execFileSync('git', ['init', '--quiet'], { cwd: service.dir, env: service.environment() });
  const { stderr } = await service.sls('export-env --all -p new/all.env');
  expect(stderr.match(/Clash.*/g)).toEqual([expect.stringContaining('LEVEL. That of "job"')]);
  expect(stderr).toContain('git would track new/all.env');
  expect((await service.sls('export-env -p new/all.env')).stderr).toContain('already exists and is kept');
  expect(parse(service.read('new/all.env'))).toEqual({ LEVEL: 'debug', SAME: 's' });
});

test('the github format appends, after a last line without its break', async () => {
  const service = await withVariables({ ONE: '1', TWO: 'a\nEOF' }, { files: { github: 'EARLIER=x' } });
  await service.sls('export-env --format github -p github');
  expect(service.read('github')).toBe('EARLIER=x\nONE=1\nTWO<<EOF_1\na\nEOF\nEOF_1\n');
});

describe('--exec', () => {
  const running = (script: string) => withVariables({ TOKEN: "it's $HOME" }, { files: { 'run.js': script } });
  const EXEC = ['export-env', '--exec', 'node run.js'];

  test('passes the variables in and the exit code out, and writes no file', async () => {
    const service = await running('console.log(process.env.TOKEN); process.exit(7);');
    const files = readdirSync(service.dir);
    expect(await service.sls(EXEC, { fails: true })).toMatchObject({ code: 7, stdout: "it's $HOME\n" });
    expect(readdirSync(service.dir)).toEqual(files);
  });

  test.each([
    ['SIGINT', "process.on('SIGINT', () => process.exit(3));", { code: 3 }],
    ['SIGTERM', '', { signal: 'SIGTERM' }],
  ] as const)('passes on %s and ends as the command does', async (signal, handler, ending) => {
    const service = await running(`${handler} console.log('ready'); setTimeout(() => {}, 60000);`);
    const run = service.startSls(EXEC);
    await run.untilOutput(/ready/);
    run.child.kill(signal);
    expect(await run.finished).toMatchObject(ending);
  });
});
