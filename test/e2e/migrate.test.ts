import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createService, ROOT, type Service } from '../bed';

const migrate = (service: Service, flags: string[] = [], options = {}) =>
  service.node([join(ROOT, 'dist/umbrella/cli.js'), 'migrate', ...flags], options);

test('shows the change and what differs for this service, and with --write makes a service that runs', async () => {
  const before = `# The shop
service: shop
provider: { name: aws, region: '\${ssm:/region, "us-east-1"}' }
plugins:
    -   serverless-dotenv-plugin   # first
    # - serverless-export-env
    -   "serverless-offline"
custom:
  serverless-offline: { httpPort: 4000 }
  dotenv: { logging: false }
`;
  const service = await createService({ files: { 'serverless.yml': before, '.env': 'A=1' } });
  const { stdout } = await migrate(service);
  expect(stdout).toContain('  - serverless-dotenv-plugin\n  + serverless-stagekit/dotenv\n  - serverless-offline\n');
  expect(stdout).toContain('`logging: false` no longer hides warnings');
  expect(stdout).not.toContain('single quotes');
  expect(service.read('serverless.yml')).toBe(before);

  await migrate(service, ['--write']);
  const after = before
    .replace('serverless-dotenv-plugin', 'serverless-stagekit/dotenv')
    .replace('"serverless-offline', '"serverless-stagekit/offline');
  expect(service.read('serverless.yml')).toBe(after);
  expect((await migrate(service, ['--write'])).stdout).toMatch(/lists no plugin/);
  service.write('serverless.yml', after.replace(/, region: .* }/, ' }'));
  expect((await service.sls('print --path provider.environment.A')).stdout).toMatch(/1/);
});

const [OLD, NEW] = ['serverless-offline', 'serverless-stagekit/offline'];
const wide = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each<[string, string, (name: string) => string | Buffer, object?]>([
  ['a BOM and CRLF', 'serverless.yml', (name) => `\ufeffplugins:\r\n  modules: [a, ${name}] # é\r\n`],
  ['UTF-16', 'serverless.yaml', (name) => wide(`plugins:\n- '${name}'`)],
  ['UTF-16BE', 'serverless.yaml', (name) => wide(`plugins:\n- '${name}'`).swap16()],
  ['an alias', 'serverless.yml', (name) => `custom: { all: &all [${name}] }\nplugins: *all`],
  ['JSON', 'serverless.json', (name) => `{\n\t"plugins": ["${name}"],\n\t"custom": { "${OLD}": {} }\n}`],
  [
    'TypeScript',
    'serverless.ts',
    (name) => `export default { plugins: [\n// don't '${OLD}'\n'${name}'], custom: { '${OLD}': {} } as object };`,
  ],
  [
    'a typed list',
    'serverless.ts',
    (name) => `const plugins: NonNullable<AWS['plugins']> = ['${name}'];\nexport default { plugins };`,
  ],
  [
    'a name that is added for one stage',
    'serverless.js',
    (name) =>
      `const plugins = [];\nif (false) plugins.push(String('a'), '${name}');\nmodule.exports = { plugins, skip: ['${OLD}'] };`,
  ],
  [
    'a list for each stage',
    'serverless.yml',
    (name) =>
      `plugins: \${self:custom.by.\${sls:stage}}\ncustom:\n  by: { dev: [${NEW}], qa: [${name}] }\n  skip: [${OLD}]`,
  ],
  [
    'a promise, and a name behind a condition',
    'serverless.js',
    (name) =>
      `module.exports = Promise.resolve({ plugins: [...[], ...(false ? ['${name}'] : [])], skip: ['${OLD}'] });`,
  ],
  [
    'an included list',
    'more.yml',
    (name) => `list:\n  - ${name}\n`,
    { 'serverless.yml': "plugins: ${file('./more.yml'):list}" },
  ],
])('keeps every other byte: %s', async (_, file, content, files = {}) => {
  const service = await createService({ files: { ...files, [file]: content(OLD) } });
  await migrate(service, ['--write']);
  expect(readFileSync(join(service.dir, file))).toEqual(Buffer.from(content(NEW)));
});

test.each([
  [`plugins:\n  - ${OLD}\n  - ${NEW}\n`, `plugins:\n  - ${NEW}\n`],
  [`plugins:\n  - ${OLD} # why\n  - ${NEW}\n`, `plugins:\n  # why\n  - ${NEW}\n`],
  [`plugins: [${OLD}, ${NEW}]`, `plugins: [${NEW}]`],
  [`plugins: [${NEW}, ${OLD}]`, `plugins: [${NEW}]`],
])('drops a plugin whose replacement is listed: %j', async (before, after) => {
  const service = await createService({ files: { 'serverless.yml': before } });
  await migrate(service, ['--write']);
  expect(service.read('serverless.yml')).toBe(after);
});

test('fails where a variable makes the name, and passes over ours under an old name', async () => {
  const service = await createService({ files: { 'serverless.yml': 'plugins: [\'serverless-${opt:x, "offline"}\']' } });
  expect((await migrate(service, ['--write'], { fails: true })).stdout).toContain(`Change ${OLD} yourself`);
  service.link(OLD, join(ROOT, 'packages/offline'));
  expect((await migrate(service)).stdout).toMatch(/lists no plugin/);
});

test.each<[string, object, string[], boolean]>([
  ['the files of `provider.stage`', { provider: { stage: 'qa' } }, ['.env.qa.local'], true],
  ['the files of `provider.stage`', { provider: { stage: 'dev' } }, ['.env.dev', '.env.development'], false],
  ['Beside `useDotenv: true`', { useDotenv: true }, ['.env', '.env.local'], true],
  ['With `variableExpansion: false`', { custom: { dotenv: { variableExpansion: false } } }, ['.env'], true],
  ['names whole variables', { custom: { dotenv: { exclude: 'API_KEY' } } }, ['.env'], true],
  ['names whole variables', { custom: { dotenv: { include: '*' } } }, ['.env'], false],
])('says whether a deployed value can change: %s with %j', async (text, config, envFiles, isSaid) => {
  const files = {
    ...Object.fromEntries(envFiles.map((file) => [file, 'KEY=1'])),
    'serverless.yml': JSON.stringify({ plugins: ['serverless-dotenv-plugin'], ...config }),
  };
  expect((await migrate(await createService({ files }))).stdout.includes(text)).toBe(isSaid);
});

test('names the lines of a script that still hold an old name', async () => {
  const script = `const extra = process.env.IS_LOCAL ? '${OLD}' : 'other';
const custom = { '${OLD}': {} }; // '${OLD}'
module.exports = { plugins: [extra], custom, port: custom['${OLD}'].httpPort };`;
  const { stdout } = await migrate(await createService({ files: { 'serverless.js': script } }));
  expect(stdout.match(/serverless\.js:\d+ still names [\w-]+/g)).toEqual([`serverless.js:1 still names ${OLD}`]);
});

describe('with an add-on of serverless-offline', () => {
  const config = {
    plugins: ['serverless-offline-sqs', OLD, 'serverless-export-env'],
    functions: { work: { handler: 'handler.main', events: [{ sqs: 'arn:aws:sqs:us-east-1:123456789012:jobs' }] } },
  };

  test('offers --local in its place, and writes nothing', async () => {
    const service = await createService({ config });
    const { stdout } = await migrate(service);
    expect(stdout).toMatch(/--local" can take the place of serverless-offline-sqs,.* list serverless-stagekit\/local/);
    expect(service.exists('stagekit-offline')).toBe(false);
  });

  test('changes nothing where the folder for the old name is taken', async () => {
    const service = await createService({ config, files: { 'stagekit-offline/index.js': 'mine' } });
    const before = service.read('serverless.yml');
    expect((await migrate(service, ['--write'], { fails: true })).stderr).toContain('that name is taken');
    expect([service.read('serverless.yml'), service.read('stagekit-offline/index.js')]).toEqual([before, 'mine']);
  });
});

test.each([
  [['serverless-dotenv-plugin'], true],
  [['serverless-stagekit', 'serverless-dotenv-plugin'], false],
])('says how to get the rest of the suite, unless the umbrella is listed: %j', async (plugins, isSaid) => {
  const { stdout } = await migrate(await createService({ config: { plugins } }), ['--write']);
  expect(stdout.includes('add serverless-stagekit to plugins')).toBe(isSaid);
});

test.each([
  ['is declared', { serverless: '3' }, [`npm uninstall ${OLD}`]],
  ['came only as a peer', {}, ['npm install --save-dev serverless@3.38.0', `npm uninstall ${OLD}`]],
  ['came as a peer beside osls', { osls: '3' }, [`npm uninstall ${OLD}`, 'npm install']],
])('its commands leave a working `sls` where serverless %s', async (_, devDependencies, commands) => {
  const files = {
    'package.json': JSON.stringify({ devDependencies }),
    'node_modules/serverless/package.json': '{ "name": "serverless", "version": "3.38.0" }',
  };
  const { stdout } = await migrate(await createService({ config: { plugins: [OLD] }, files }), ['--write']);
  expect(stdout.match(/(?<=^ {2})npm .*/gm)).toEqual(commands);
});

describe('from a compose root', () => {
  const files = {
    'package.json': '{}',
    'serverless-compose.yml': `services:
  api: { path: api, params: { queue: '\${jobs.queueUrl}' } }
  jobs: { path: jobs, config: worker.yml }
  site: { component: website }`,
    'api/serverless.yml': 'plugins: ${file(../lists.yml):api}',
    'jobs/worker.yml': 'plugins: ${file(../lists.yml):jobs}',
    'lists.yml': `api: [${OLD}, serverless-export-env]\njobs: [serverless-offline-sqs, ${OLD}]`,
  };

  test('changes every service, and prints one set of commands for their package.json', async () => {
    const service = await createService({ files });
    const { stdout } = await migrate(service, ['--write']);
    expect(service.read('lists.yml')).toBe(
      `api: [${NEW}, serverless-stagekit/export-env]\njobs: [serverless-offline-sqs, ${NEW}]`,
    );
    expect(stdout.match(/(?<=^ {2})npm .*/gm)).toEqual([
      'npm uninstall serverless-export-env',
      'npm install --save-dev serverless-offline@file:stagekit-offline',
    ]);
  });

  test.each([
    ['yarn.lock', 'yarn remove serverless-export-env', 'yarn add --dev'],
    ['pnpm-lock.yaml', 'pnpm remove serverless-export-env', 'pnpm add --save-dev'],
  ])('prints the commands of the package manager that wrote %s', async (lock, remove, add) => {
    const service = await createService({ files: { ...files, [lock]: '' } });
    const { stdout } = await migrate(service, ['--write']);
    expect(stdout).toContain(`\n  ${remove}\n  ${add} serverless-offline@file:stagekit-offline`);
  });

  test('prints a difference once, though several services have it', async () => {
    const { stdout } = await migrate(await createService({ files }));
    const bullets = stdout.match(/^ {2}- .{60,}/gm)!;
    expect(bullets).toEqual([...new Set(bullets)]);
    expect(stdout).toMatch(/\d+ of the differences that are listed above/);
  });

  test('names a service that is missing, and changes none', async () => {
    const service = await createService({ files });
    service.write('serverless-compose.yml', 'services: { api: { path: api }, gone: { path: gone } }');
    const { stderr } = await migrate(service, ['--write'], { fails: true });
    expect(stderr).toContain('services.gone in serverless-compose.yml');
    expect(service.read('lists.yml')).toBe(files['lists.yml']);
  });
});

test('leaves `sls stagekit doctor` reachable', async () => {
  const service = await createService({ config: { plugins: [OLD, 'serverless-dotenv-plugin'] } });
  await migrate(service, ['--write']);
  expect((await service.sls('stagekit doctor')).stdout).toContain('No problems found in serverless.yml');
});
