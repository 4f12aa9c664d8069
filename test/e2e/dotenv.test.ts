import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createService, ROOT, type Service } from '../bed';

const plugins = ['serverless-stagekit/dotenv'];
const print = async (service: Service, flags = '', env = {}) => {
  const run = await service.sls(`print --format json ${flags}`.trim(), { env });
  return { ...run, config: JSON.parse(run.stdout) };
};
const zipped = (service: Service, name?: string) => Object.keys(service.zip(name)).sort();

/** The early loader's line names a path inside the service. */
function install(service: Service): void {
  mkdirSync(join(service.dir, 'node_modules'));
  symlinkSync(ROOT, join(service.dir, 'node_modules/serverless-stagekit'), 'junction');
}

describe('the early loader', () => {
  test('the example gets its region, its variables and a passing check', async () => {
    const service = await createService({ example: 'dotenv' });
    install(service);
    const { config, stderr } = await print(service, '--stage prod');
    expect(config.provider.region).toBe('eu-central-1');
    expect(config.provider.environment).toEqual({
      GREETING: 'hello',
      DOMAIN: 'example.com',
      HOME_URL: 'https://example.com/',
    });
    expect(config.functions.greet.description).toBe('Says hello, in English');
    expect(stderr).not.toMatch(/Warning/);
    const { stdout } = await service.sls('dotenv -s prod --check');
    expect(stdout).toMatch(/^DEPLOY_REGION +\*+ +\.env\.prod:1 +\.env:1 +no: in exclude$/m);
    expect(stdout).not.toContain('hello');
  });

  test('from the root package, a stage read from .env chooses the other files, and --env beats it', async () => {
    const service = await createService({
      config: {
        useDotenv: '${file(./node_modules/serverless-stagekit/early.js):load, null}',
        plugins: ['serverless-stagekit/dotenv'],
        provider: { stage: '${env:STAGE}', profile: '${env:PROFILE}' },
        custom: '${file(./custom.yml)}',
      },
      files: {
        'custom.yml': "from: ${env:FROM, 'default'}\ndotenv: { exclude: ['${param:hidden, \"STAGE\"}'] }",
        '.env': 'STAGE=qa\nPROFILE=base\nFROM=base\nNODE_ENV=production\n',
        '.env.development': 'FROM=development\nONLY_DEVELOPMENT=1\n',
        '.env.qa': 'FROM=qa\nPROFILE=qa\n',
        '.env.blue': 'FROM=blue\n',
      },
    });
    install(service);
    const { config } = await print(service);
    expect(config).toMatchObject({ provider: { stage: 'qa', profile: 'qa' }, custom: { from: 'qa' } });
    expect(config.provider.environment).toEqual({ PROFILE: 'qa', FROM: 'qa', NODE_ENV: 'production' });
    const blue = await print(service, '--env=blue');
    expect(blue.config.custom.from).toBe('blue');
    expect(blue.stderr).toMatch(/The stage is "qa", but \.env\.blue of the environment "blue"/);
  });

  test('without it no value changes, and each default that a file would replace is pointed out', async () => {
    const service = await createService({
      config: {
        plugins,
        custom: { a: "${env:HOST, 'local'}", b: '${file(./more.yml)}', c: '${env:PORT, dotenv:PORT}' },
      },
      files: { '.env': 'HOST=db\nPORT=1\nTLS=on\n', 'more.yml': "# ${env:PORT, 1}\ntls: ${env:TLS, 'off'}\n" },
    });
    const { config, stderr } = await print(service);
    expect(config.custom).toEqual({ a: 'local', b: { tls: 'off' }, c: '1' });
    expect(stderr).toMatch(/- HOST at serverless\.yml:\d+\n +- TLS at more\.yml:2\nTo use/);
    expect(stderr).toContain('useDotenv: ${file(./node_modules/serverless-stagekit/early.js):load, null}');
  });
});

test('variables are in process.env for the next plugin, and text that looks like a variable stays text', async () => {
  const service = await createService({
    config: {
      plugins: [...plugins, './next.js'],
      custom: {
        dotenv: { exclude: ['HIDDEN'] },
        text: 'a-${dotenv:TEXT}',
        copy: '${self:custom.text}',
        named: '${dotenv(conf/qa.env):TEXT}',
        absent: "${dotenv(nowhere.env):TEXT, 'fallback'}",
      },
    },
    files: {
      'next.js': 'module.exports = class { constructor() { console.error("saw", process.env.HIDDEN); } };',
      '.env': "HIDDEN=yes\nTEXT='${self:service} \\${env:'\n",
      'conf/qa.env': 'TEXT=qa-$HIDDEN\n',
    },
  });
  const { config, stderr } = await print(service);
  const text = '${self:service} \\${env:';
  expect(config.custom).toMatchObject({ text: `a-${text}`, copy: `a-${text}`, named: 'qa-yes', absent: 'fallback' });
  expect(config.provider.environment).toEqual({ TEXT: text });
  expect(stderr).toContain('saw yes');
});

test('.env.dev is loaded for a written stage only, and late options reach the variable source', async () => {
  const files = { '.env.dev': 'FROM=dev\n', 'us-east-1.yml': 'FROM: region\n' };
  const service = await createService({ config: { plugins }, files });
  const unwritten = await print(service);
  expect(unwritten.config.provider.environment).toBeUndefined();
  expect(unwritten.stderr).toContain('.env.dev was not loaded');
  service.configure({ plugins, provider: { stage: 'dev' } });
  expect((await print(service)).config.provider.environment).toEqual({ FROM: 'dev' });
  service.configure({ plugins, custom: { dotenv: { path: '${aws:region}.yml' }, from: '${dotenv:FROM}' } });
  expect((await print(service)).config.custom.from).toBe('region');
});

test("beside useDotenv: true, the framework's file is layered like any other and the shell still wins", async () => {
  const service = await createService({
    config: { plugins, useDotenv: true },
    files: {
      '.env':
        "HOST=shared\nURL=https://${HOST}/\nHASH='$2b$10$abc'\nLEVEL=file\nPASS='a$b$!c$d'\nDEEP=${X:-${Y:-z}}\nAT=$LEVEL",
      '.env.local': 'HOST=mine\nLEVEL=local\nDEEP=local\nAT=local',
    },
  });
  const { config } = await print(service, '', { LEVEL: 'shell' });
  expect(config.provider.environment).toEqual({
    HOST: 'mine',
    URL: 'https://mine/',
    HASH: '$2b$10$abc',
    LEVEL: 'shell',
    PASS: 'a$b$!c$d',
    DEEP: 'local',
    AT: 'local',
  });
});

test('env files stay out of each zip unless its own patterns name them', async () => {
  const service = await createService({
    aws: true,
    config: {
      plugins,
      custom: { dotenv: { path: 'conf/${sls:stage}.json' } },
      package: { individually: true, patterns: ['**', '!.serverless/**'] },
      functions: {
        api: { handler: 'handler.main', package: { patterns: ['conf/**', 'sub [1]/**'] } },
        job: { handler: 'handler.main', package: { patterns: ['.env.qa'] } },
      },
      layers: { tools: { path: 'layer' } },
    },
    files: {
      'conf/dev.json': '{"HOST": "a"}',
      'conf/prod.json': '{"HOST": "b"}',
      'conf/routes.json': '{"home": "/"}',
      '.env.qa': '',
      'sub [1]/.env': '',
      'layer/.env': '',
      'layer/tool': '',
    },
  });
  const { stderr } = await service.sls('package');
  const kept = ['conf/routes.json', 'handler.js', 'layer/tool', 'serverless.yml'];
  expect(zipped(service, '.serverless/api.zip')).toEqual(kept);
  expect(zipped(service, '.serverless/job.zip')).toEqual(['.env.qa', ...kept]);
  expect(zipped(service, '.serverless/tools.zip')).toEqual(['tool']);
  expect(stderr).toContain('left out of the package: conf/dev.json, conf/prod.json, layer/.env, sub [1]/.env.');
});

test('ship packs exactly the files that were loaded', async () => {
  const service = await createService({
    config: {
      plugins,
      useDotenv: true,
      custom: { dotenv: { ship: true } },
      package: { patterns: ['!**', 'handler.js'] },
    },
    files: { '.env': 'ONE=1', '.env.qa': 'TWO=2', '.env.prod': 'TWO=3' },
  });
  await service.sls('package --stage qa');
  expect(zipped(service)).toEqual(['.env', '.env.qa', 'handler.js']);
});

test('sls dotenv reports as JSON, and fails on stderr alone', async () => {
  const service = await createService({
    config: { plugins, functions: { api: { handler: 'handler.main', environment: { HOST: 'own' } } } },
    files: { '.env': 'HOST=a\nAWS_REGION=b\n', '.env.qa': '\nHOST=c\n', '.env.example': 'HOST=\nTOKEN=\n' },
  });
  const run = await service.sls('dotenv --env qa --format json --reveal --check', { fails: true });
  expect(JSON.parse(run.stdout).variables).toEqual([
    expect.objectContaining({ name: 'AWS_REGION', injected: false, reason: 'Lambda reserves the name' }),
    {
      name: 'HOST',
      value: 'c',
      source: { file: '.env.qa', line: 2 },
      overrode: [{ file: '.env', line: 1 }],
      injected: true,
      overriddenBy: ['api'],
    },
  ]);
  expect(run.stderr).toContain('TOKEN (.env.example:2)');
  service.write('.env', 'KEY="hunter2\n');
  const broken = await service.sls('dotenv --format json', { fails: true });
  expect([broken.stdout, broken.stderr]).toEqual(['', expect.stringMatching(/\.env:1: the quote(?!.*hunter2)/)]);
});

test("--env works on another plugin's command, and all faults of the options come together", async () => {
  const other = `module.exports = class {
    commands = { hello: { lifecycleEvents: ['say'] } };
    hooks = { 'hello:say': () => console.log(process.env.FROM) };
  };`;
  const service = await createService({
    config: { plugins: [...plugins, './other.js'] },
    files: { 'other.js': other, '.env.qa': 'FROM=qa' },
  });
  expect((await service.sls('hello --env qa')).stdout).toBe('qa\n');
  service.configure({ plugins, custom: { dotenv: { exlude: [], logging: 'loud', required: { env: 'A' } } } });
  const { output } = await service.sls('print', { fails: true });
  expect(output).toMatch(/exlude is not a known setting\. Did you mean "exclude"\?/);
  expect(output).toMatch(/logging must be true or false[^]*required\.env must be a list/);
});
