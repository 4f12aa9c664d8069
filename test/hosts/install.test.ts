// Installs packed tarballs outside the checkout. Their dependencies come from npm's cache or the registry.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SQS } from '@aws-sdk/client-sqs';
import { PLUGIN_NAMES } from '@stagekit/core/internal';
import { createService, ROOT, type Service, type ServiceOptions } from '../bed';
import { ANY_PORTS } from '../e2e/offline-client';
import { CHECKS, deploy, everyPlugin } from './every-plugin';
import { INSTALLERS, manifestOf, packableRoot, QUIET, run } from './installers';

const folder = mkdtempSync(join(tmpdir(), 'stagekit-tarballs-'));
const tarballs = new Map<string, string>();

beforeAll(async () => {
  const copy = packableRoot(folder);
  const packages = readdirSync(join(ROOT, 'packages')).map((name) => join(ROOT, 'packages', name));
  const folders = [copy, ...packages.filter((path) => !manifestOf(path).private)];
  const packed = JSON.parse(await run(folder, ['npm', 'pack', '--json', '--ignore-scripts', ...folders]));
  for (const { name, filename } of packed) tarballs.set(name, join(folder, filename));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Installs beside the service, where the bed would have linked the checkout. */
async function installed(
  installer: keyof typeof INSTALLERS,
  names: string[],
  options: ServiceOptions,
): Promise<Service> {
  const service = await createService(options);
  rmSync(join(service.root, 'node_modules'), { recursive: true });
  const places = (chosen: string[]) => Object.fromEntries(chosen.map((name) => [name, `file:${tarballs.get(name)}`]));
  const overrides = places([...tarballs.keys()]);
  writeFileSync(
    join(service.root, 'package.json'),
    JSON.stringify({ dependencies: places(names), overrides, pnpm: { overrides } }),
  );
  await run(service.root, [...INSTALLERS[installer]]);
  return service;
}

async function expectEveryPluginToWork(service: Service): Promise<void> {
  await deploy(service);
  for (const check of Object.values(CHECKS)) await check(service);
}

test('publint finds nothing in any tarball', async () => {
  const script = `import { readFileSync } from 'node:fs'; import { publint } from 'publint';
    for (const path of process.argv.slice(1)) {
      const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(path)).buffer }, level: 'warning' });
      console.log(messages.length > 0 ? JSON.stringify([path, messages]) : 'clean');
    }`;
  const output = await run(ROOT, [process.execPath, '--input-type=module', '-e', script, ...tarballs.values()]);
  expect(output).toBe('clean\n'.repeat(tarballs.size));
});

test('the root tarball deploys under npm, has its commands and assets, and its types resolve', async () => {
  const service = await installed('npm', ['serverless-stagekit'], everyPlugin());
  await deploy(service);
  for (const command of ['serverless-stagekit', 'stagekit']) {
    expect(await run(service.root, ['npx', '--no', command, 'migrate', '-c', service.dir])).toMatch(/lists no plugin/);
  }
  const pythonIn = (...path: string[]) =>
    readdirSync(join(...path), { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.py'));
  const written = readdirSync(join(ROOT, 'packages')).flatMap((name) =>
    pythonIn(ROOT, 'packages', name, 'src').map((file) => join(name, file)),
  );
  expect(pythonIn(service.root, 'node_modules/serverless-stagekit/dist').sort()).toEqual(written.sort());

  const source = `import type { Settings } from 'serverless-stagekit/settings';
    import { resolveConfig } from 'serverless-stagekit/config';
    export { start } from 'serverless-stagekit/testing';
    export const good: Settings = { dotenv: { exclude: ['A'] }, encryption: { mode: 'envelope' } };
    // @ts-expect-error -- no such mode
    export const bad: Settings = { encryption: { mode: 'plain' } };
    export const config: Promise<object> = resolveConfig({ options: { stage: 'dev' } });`;
  for (const name of ['a.cts', 'a.mts']) service.write(name, source);
  const types = ['--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types')];
  await service.node([
    require.resolve('typescript/bin/tsc'),
    '--noEmit',
    '--strict',
    '--module',
    'node16',
    ...types,
    'a.cts',
    'a.mts',
  ]);
});

test('every plugin of the root tarball does its job under pnpm', async () => {
  await expectEveryPluginToWork(await installed('pnpm', ['serverless-stagekit'], everyPlugin()));
});

test('a single plugin does its job under npm, and brings only the SDK clients that it uses', async () => {
  const service = await installed('npm', ['@stagekit/dotenv', '@stagekit/encrypted'], {
    aws: true,
    config: { plugins: ['@stagekit/dotenv', '@stagekit/encrypted'], custom: { encrypted: { KEY: '${dotenv:KEY}' } } },
    files: { '.env': 'A=1\nKEY=a-long-secret' },
  });
  await service.sls('package');
  expect(service.packagedEnvironment()).toMatchObject({ A: '1', KEY: expect.stringMatching(/^[\w+/=]{40,}$/) });
  const clients = readdirSync(join(service.root, 'node_modules/@aws-sdk')).filter((name) => name.startsWith('client-'));
  expect(clients).toContain('client-kms');
  expect(clients.filter((name) => /dynamodb|cloudwatch|ec2|s3/.test(name))).toEqual([]);
});

test('the single packages do their jobs under pnpm', async () => {
  const names = [...tarballs.keys()].filter((name) => name.startsWith('@stagekit/'));
  const plugins = PLUGIN_NAMES.map((name) => `@stagekit/${name}`);
  await expectEveryPluginToWork(await installed('pnpm', names, everyPlugin(plugins)));
});

test('after migrate and its commands, serverless-offline-sqs installs with npm and delivers a message', async () => {
  const devDependencies = {
    // The add-on borrows packages from the framework beside it.
    serverless: '3.40.0',
    'serverless-offline': '13.10.1',
    'serverless-offline-sqs': '8.0.0',
    'serverless-stagekit': `file:${tarballs.get('serverless-stagekit')}`,
  };
  const service = await createService({
    aws: true,
    files: {
      'package.json': JSON.stringify({ devDependencies }),
      'handler.js': `exports.main = async ({ Records }) => console.log('delivered', Records[0].body);`,
    },
  });
  rmSync(join(service.root, 'node_modules'), { recursive: true });
  const { endpoint, region, credentials } = service.aws.options();
  service.configure({
    plugins: ['serverless-offline-sqs', 'serverless-offline'],
    custom: { 'serverless-offline-sqs': { endpoint, region, ...credentials } },
    functions: { work: { handler: 'handler.main', events: [{ sqs: 'arn:aws:sqs:us-east-1:123456789012:jobs' }] } },
  });
  // Until `npm ci`, the commands only write the lock file: unpacking the old packages would prove no more.
  const npm = (command: string, ...flags: string[]) => run(service.dir, [...command.split(' '), ...QUIET, ...flags]);
  await npm('npm install', '--package-lock-only');
  const { stdout } = await service.node([join(ROOT, 'dist/umbrella/cli.js'), 'migrate', '--write']);
  for (const command of stdout.match(/(?<=^ {2})npm .*/gm)!) await npm(command, '--package-lock-only');
  await npm('npm ci');
  await npm('npm install');
  expect(manifestOf(service.dir, 'node_modules/serverless-offline').name).toBe('@stagekit/offline-alias');

  const sqs = new SQS({ ...service.aws.options(), useQueueUrlAsEndpoint: false });
  const { QueueUrl } = await sqs.createQueue({ QueueName: 'jobs' });
  await sqs.sendMessage({ QueueUrl, MessageBody: 'job-1' });
  const cli = join(service.dir, 'node_modules/serverless/bin/serverless.js');
  await service.startNode([cli, 'offline', 'start', ...ANY_PORTS]).untilOutput(/delivered job-1/);
});
