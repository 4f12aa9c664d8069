// `custom.dotenv.schema`, what `dotenv` makes from it, and `serverless-stagekit run`.
import { join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { load } from 'js-yaml';
import { ageKey, createService, importSecrets, ROOT, stagekit, STAGEKIT, type Service } from '../bed';

const plugins = ['serverless-stagekit'];
const SHOW = 'console.log(JSON.stringify({ env: process.env, args: process.argv.slice(2) }));';

describe('a service with faults', () => {
  let service: Service;
  beforeAll(async () => {
    service = await createService({
      files: {
        '.env': '# The shop\nPORT=80a9\nTOKEN=in-the-clear\nDATABSE_URL=db://host\n',
        'functions.yml': 'api:\n  handler: handler.main\n  environment:\n    WORKERS: plenty\n',
        'serverless.yml': `service: shop
plugins: [serverless-stagekit]
provider: { name: aws, runtime: nodejs22.x }
functions: \${file(functions.yml)}
custom:
  dotenv:
    schema:
      PORT: port
      DATABASE_URL: url
      WORKERS: integer
      TOKEN: { secret: true }
      SIZE: { type: integer, default: 0, minimum: 1 }
`,
      },
    });
  });
  const faultsIn = (output: string) => output.match(/(?<=^ +- )\w+ \(.*?\) [\w ]+/gm);

  test('packaging reports them together, each with its file and line and no value', async () => {
    const { output } = await service.sls('package', { fails: true });
    expect(faultsIn(output)).toEqual([
      'PORT (.env:2) must be a port',
      'DATABASE_URL (serverless.yml:9) is required',
      'WORKERS (functions.yml:4) must be a whole number',
      'TOKEN (.env:3) is a secret',
      'SIZE (serverless.yml:12) must be at least 1',
    ]);
    expect(output).toContain('DATABSE_URL (.env:4) is not in the schema. Did you mean "DATABASE_URL"?');
    expect(output).not.toMatch(/80a9|plenty|in-the-clear|db:\/\/host/);
  });

  test('both forms of dotenv --check say the same', async () => {
    const runs = await Promise.all([
      service.sls('dotenv --check', { fails: true }),
      stagekit(service, 'dotenv --check', { fails: true }),
    ]);
    const [inHost, alone] = runs.map(({ stderr }) => faultsIn(stderr));
    expect(alone).toHaveLength(5);
    expect(alone).toEqual(inHost);
  });

  test('a local run is stopped by the values, but not for a secret in the clear', async () => {
    const { stderr } = await stagekit(service, 'run -f api -- node -v', { fails: true });
    expect(faultsIn(stderr)!.map((fault) => fault.split(' ')[0])).toEqual(['PORT', 'DATABASE_URL', 'WORKERS', 'SIZE']);
  });

  test('not even a broken schema stops print', async () => {
    service.write('serverless.yml', service.read('serverless.yml').replace('PORT: port', 'PORT: prot'));
    await service.sls('print');
    expect((await stagekit(service, 'dotenv --check', { fails: true })).stderr).toContain('Did you mean "port"?');
  });
});

describe('run', () => {
  let service: Service;
  let env: NodeJS.ProcessEnv;
  beforeAll(async () => {
    service = await createService({
      aws: true,
      config: {},
      files: { 'show.js': SHOW, '.env': 'HOST=a\nURL=http://$HOST\n', '.env.qa': 'HOST=b\n' },
    });
    const key = await ageKey(service);
    env = { ...key.env, BUILD: '42' };
    service.configure({
      plugins,
      useDotenv: '${file(../node_modules/serverless-stagekit/early.js):load, null}',
      provider: { environment: { FROM_ENV: '${env:HOST}', QUEUE: '#{Jobs}', COUNT: 3 } },
      custom: {
        dotenv: { schema: { BUILD: 'integer', SIZE: { default: 'small' }, TOKEN: { secret: true } } },
        encryption: { transparent: true, recipients: [key.recipient] },
      },
      functions: {
        api: { handler: 'handler.main', environment: { TOKEN: 'Bearer ${secrets:token}' } },
        other: { handler: 'handler.main', environment: { LATE: "${ssm:/nowhere, 'none'}" } },
      },
      resources: { Resources: { Jobs: { Type: 'AWS::SQS::Queue' } } },
    });
    await importSecrets(service, { token: 'a-made-up-token' }, { stage: 'qa' });
    const Resources = { Jobs: { Type: 'AWS::SQS::Queue', Properties: { QueueName: 'jobs' } } };
    const Outputs = { ServiceEndpoint: { Value: 'https://example.com' }, Host: { Value: 'of the stack' } };
    await service.aws
      .client(CloudFormation)
      .createStack({ StackName: 'shop-qa', TemplateBody: JSON.stringify({ Resources, Outputs }) });
  });

  test('gives exactly the environment of export-env --exec, and asks AWS only for what that function needs', async () => {
    const flags = ['--stage', 'qa', '--function', 'api', '--include-outputs'];
    const alone = await stagekit(service, ['run', ...flags, '--', 'node', 'show.js'], { env });
    expect(service.aws.calls.map(({ service: name }) => name)).not.toContain('ssm');
    const inHost = await service.sls(['export-env', ...flags, '--exec', 'node show.js'], { env });
    const [ours, theirs] = [alone, inHost].map(({ stdout }) => {
      // The shell and the framework add some of their own.
      const { PWD, SHLVL, _, AWS_NODEJS_CONNECTION_REUSE_ENABLED, ...variables } = JSON.parse(stdout).env;
      return variables;
    });
    expect(ours).toEqual(theirs);
    expect(ours).toMatchObject({
      URL: 'http://b',
      FROM_ENV: 'b',
      COUNT: '3',
      SIZE: 'small',
      TOKEN: 'Bearer a-made-up-token',
      HOST: 'b',
    });
    expect(ours).toMatchObject({ QUEUE: expect.stringMatching(/\/jobs$/), SERVICE_ENDPOINT: 'https://example.com' });
    expect(alone.stderr).toContain('The output Host is left out, because there is a variable HOST already.');
  });

  test('passes arguments as they are, and ends as the command does', async () => {
    const plain = await createService({ config: { plugins }, files: { 'show.js': SHOW } });
    const args = ['two words', '$HOME', '--stage', '*', '', '--help'];
    expect(JSON.parse((await stagekit(plain, ['run', '--', 'node', 'show.js', ...args])).stdout).args).toEqual(args);
    expect((await stagekit(plain, ['run', '--', 'node', '-e', 'process.exit(7)'], { fails: true })).code).toBe(7);
    const running = plain.startNode([
      STAGEKIT,
      'run',
      '--',
      'node',
      '-e',
      "process.on('SIGTERM', () => process.exit(9)); console.log('up'); setInterval(() => {}, 100)",
    ]);
    await running.untilOutput(/up/);
    running.child.kill('SIGTERM');
    expect((await running.finished).code).toBe(9);
  });

  test("points to export-env for a variable of another plugin's", async () => {
    const other = await createService({ config: { plugins, provider: { environment: { A: '${vault:a}' } } } });
    expect((await stagekit(other, 'run -- node -v', { fails: true })).stderr).toContain('use "sls export-env --exec"');
  });
});

describe('dotenv', () => {
  test('--types writes declarations that compile', async () => {
    const schema = {
      LEVEL: { enum: ['debug', "it's"], description: 'As in logs/*/today\nand more' },
      SIZE: { type: 'integer', default: 25 },
      SENTRY: { type: 'url', stages: ['prod'] },
      BATCH: 'integer',
    };
    const functions = {
      api: { handler: 'handler.main' },
      'send-mail': { handler: 'handler.main', environment: { BATCH: 1 } },
    };
    const use = `export const level: 'debug' | "it's" = process.env.LEVEL;
      export const size: string = process.env.SIZE;
      export const batch: string = (process.env as unknown as FunctionEnv['send-mail']).BATCH;
      // @ts-expect-error -- only prod has it
      export const sentry: string = process.env.SENTRY;
      // @ts-expect-error -- only one function has it
      export const shared: string = process.env.BATCH;
      // @ts-expect-error -- and this is not that function
      export type Missing = FunctionEnv['api']['BATCH'];`;
    const service = await createService({
      config: { plugins, custom: { dotenv: { schema } }, functions },
      files: { 'use.ts': use },
    });
    await stagekit(service, 'dotenv --types env.d.ts');
    const types = [
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
      '--lib',
      'es2023',
      '--skipDefaultLibCheck',
    ];
    await service.node([require.resolve('typescript/bin/tsc'), '--noEmit', '--strict', ...types, 'env.d.ts', 'use.ts']);
  });

  test("the shop example's types and example file are up to date", async () => {
    const service = await createService({ example: 'shop' });
    const names = ['env.d.ts', '.env.example'];
    const committed = names.map((name) => service.read(name));
    await stagekit(service, 'dotenv --types env.d.ts --example --check');
    expect(names.map((name) => service.read(name))).toEqual(committed);
  });

  test('--init guesses a schema, and --example writes no secret and loses no name', async () => {
    const files = {
      '.env': 'PORT=8080\nACCOUNT=012345678901\nAPI_TOKEN=kq3Zr8Vn1xLp\n',
      '.env.local': 'MINE=true\n',
      '.env.example': 'FORGOTTEN=\n',
    };
    const service = await createService({ config: { plugins }, files });
    const { custom } = load((await stagekit(service, 'dotenv --init')).stdout) as { custom };
    expect(custom.dotenv.schema).toEqual({
      ACCOUNT: 'string',
      API_TOKEN: { type: 'string', secret: true },
      MINE: { type: 'boolean', required: false },
      PORT: 'port',
    });
    service.configure({
      plugins,
      custom: { dotenv: { schema: { FORGOTTEN: { default: 'a #b' }, KEY: { secret: true, default: 'hunter2' } } } },
    });
    await stagekit(service, 'dotenv --example');
    expect(service.read('.env.example').match(/^[^#\n].*/gm)).toEqual(["FORGOTTEN='a #b'"]);
    expect(service.read('.env.example')).not.toContain('hunter2');
    service.write('.env.example', 'UNDECLARED=\n');
    expect((await stagekit(service, 'dotenv --example', { fails: true })).stderr).toContain(
      'lists UNDECLARED, which the schema lacks',
    );
  });

  test('--compare follows a path that holds the stage', async () => {
    const service = await createService({
      config: { plugins, custom: { dotenv: { path: 'env/${sls:stage}.env' } } },
      files: { 'env/dev.env': 'BOTH=1\nONLY_DEV=1', 'env/prod.env': 'BOTH=2\nONLY_PROD=1' },
    });
    const { stdout } = await stagekit(service, 'dotenv --compare prod', { fails: true });
    expect(stdout).toBe('ONLY_DEV is missing in prod\nONLY_PROD is missing in dev\n');
  });
});

describe('dotenv on a service with secrets', () => {
  let service: Service;
  beforeAll(async () => {
    service = await createService({ config: {}, files: { '.env': 'PORT=80a', '.env.staging': '' } });
    const { recipient } = await ageKey(service);
    service.write(
      'serverless.yml',
      `service: shop
plugins: [serverless-stagekit]
params: { qa: { size: 1 } }
provider:
  name: aws
  environment:
    TOKEN: \${secrets:tokn}
    SIZE: \${secrets:size, 'large'}
custom:
  dotenv: { schema: { PORT: port, SIZE: integer } }
  encryption: { transparent: true, recipients: [${recipient}], inherit: { pr-*: prod } }
`,
    );
    await importSecrets(service, { token: 'a', both: 'b' });
    await importSecrets(service, { both: 'c' }, { stage: 'prod' });
  });

  test.each([
    ['stagekit', () => stagekit(service, 'dotenv --check', { fails: true })],
    ['sls', () => service.sls('dotenv --check', { fails: true })],
  ])('%s dotenv --check reports a missing secret with the other faults, and takes a fallback', async (_, run) => {
    expect((await run()).stderr.match(/(?<=^ +- ).*/gm)).toEqual([
      expect.stringMatching(/^PORT \(.env:1\) must be a port/),
      expect.stringMatching(/^SIZE \(serverless.yml:8\) must be a whole number/),
      expect.stringMatching(/^\$\{secrets:tokn\} \(serverless.yml:7\) has no value.*Did you mean "token"/),
    ]);
  });

  test.each(['prod', 'pr-7'])('--compare names the secret that %s lacks', async (stage) => {
    const { stdout } = await stagekit(service, `dotenv --compare ${stage}`, { fails: true });
    expect(stdout).toBe(`The secret token is missing in ${stage}\n`);
  });

  test.each(['--compare stagin', '--stage stagin --compare dev'])('%s is refused as a slip', async (flags) => {
    const { stderr } = await stagekit(service, `dotenv ${flags}`, { fails: true });
    expect(stderr).toMatch(/"stagin" has no env file or secrets file.*Did you mean "staging"/);
  });

  test('--compare warns of a stage that it does not know, and that is near no other', async () => {
    const { stderr } = await stagekit(service, 'dotenv --stage staging --compare sandbox');
    expect(stderr).toMatch(/Warning: The stage "sandbox" has no env file.*known stages are dev, qa, staging, prod/);
  });

  test('--compare takes a stage that only params name', async () => {
    expect((await stagekit(service, 'dotenv --stage staging --compare qa')).stderr).toContain('the same names');
  });
});
