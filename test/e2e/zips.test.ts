// What goes into a zip, whichever plugin is listed.
import { cpSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { createService, ROOT, type Finished, type Service } from '../bed';

const SEALED = join(ROOT, 'packages/runtime/fixtures/sealed-v1.txt.enc');

function seal(service: Service, name: string, content: string) {
  service.write(name, content);
  cpSync(SEALED, join(service.dir, `${name}.enc`));
}

const packedNames = (service: Service) =>
  readdirSync(join(service.dir, '.serverless'))
    .filter((name) => name.endsWith('.zip'))
    .flatMap((zip) => Object.keys(service.zip(`.serverless/${zip}`)).map((name) => `${zip}:${name}`))
    .sort();

test.each(['dotenv', 'export-env'])('%s alone keeps every private file out of every zip', async (plugin) => {
  const service = await createService({
    aws: true,
    config: {
      plugins: [`serverless-stagekit/${plugin}`],
      package: { patterns: ['../shared/**', 'wanted.pem'] },
      custom: { encrypted: '${file(./config/keys.${sls:stage}.yml)}' },
      layers: { common: { path: '../common' } },
      functions: {
        api: { handler: 'handler.main' },
        job: { handler: 'handler.main', package: { individually: true, patterns: ['!**', 'handler.js', 'certs/**'] } },
      },
    },
    files: {
      'config/keys.dev.yml': 'PASSWORD: short',
      'config/keys.prod.yml': 'OTHER: production-password',
      'config/keys.blue.yml': 'PASSWORD: blue-password',
      'config/keys.colours.yml': 'RED: 1',
      '.envrc': 'export TOKEN=1',
      'local.vars': '# stagekit:exported by "sls export-env"\nA=1\n',
      'local.vars.3141592653': '# stagekit:exported by "sls export-env"\nA=',
      'out.json': '{ "A": "1" }',
      '.stagekit/exported-files.json': '{ "version": 1, "files": ["out.json"] }',
      '../certs/client.pem.2718281828': 'half a ke',
    },
  });
  for (const name of ['../certs/client.pem', '../common/layer.pem', '../shared/shared.pem', 'wanted.pem']) {
    seal(service, name, `the key of ${name}`);
  }
  symlinkSync('../certs', join(service.dir, 'certs'));
  symlinkSync('../common/layer.pem', join(service.dir, 'linked.pem'));
  await service.sls('package');
  expect(packedNames(service)).toEqual([
    'common.zip:layer.pem.enc',
    'common.zip:shared.pem.enc',
    'job.zip:certs/client.pem.enc',
    'job.zip:handler.js',
    'job.zip:shared/shared.pem.enc',
    'shop.zip:certs/client.pem.enc',
    'shop.zip:config/keys.colours.yml',
    'shop.zip:handler.js',
    'shop.zip:shared/shared.pem.enc',
    'shop.zip:wanted.pem',
    'shop.zip:wanted.pem.enc',
  ]);
});

test('a JSON file that export-env wrote stays out of the zip, under any name', async () => {
  const service = await createService({
    config: { plugins: ['serverless-stagekit/export-env'], provider: { environment: { A: '1' } } },
  });
  await service.sls('export-env --format json --filename config/values.json');
  await service.sls('package');
  expect(packedNames(service)).toEqual(['shop.zip:handler.js']);
});

describe('a zip that a bundler made', () => {
  let run: Finished;
  beforeAll(async () => {
    const KEY = 'the plain text of the key';
    const entries = { 'handler.js': 'x', 'assets/renamed.txt': KEY, '.env': 'A=1', '.env.example': 'A=1' };
    const service = await createService({
      config: { plugins: ['serverless-stagekit/dotenv'], package: { artifact: 'build/bundle.zip' } },
      files: { '.env': 'A=1' },
    });
    const bytes = Object.entries(entries).map(([name, text]) => [name, Buffer.from(text)]);
    service.write('build/bundle.zip', Buffer.from(zipSync(Object.fromEntries(bytes))));
    seal(service, 'client.pem', KEY);
    run = await service.sls('package', { fails: true });
  });

  test('is refused when it holds the twin of a sealed file under another name', () => {
    expect(run.output).toContain('assets/renamed.txt in bundle.zip: client.pem is the plain twin of a sealed file.');
  });

  test('gets a warning for an env file, and none for its example', () => {
    expect(run.stderr).toMatch(/A zip holds an env file:\n +- \.env in bundle\.zip: \.env is an env file\.\nKeep/);
  });
});

test('packaging names the sealed file whose twin was edited, and not one that is up to date', async () => {
  const service = await createService({
    aws: true,
    config: { plugins: ['serverless-stagekit/encrypted'] },
    files: { 'old.pem': 'first', 'same.pem': 'second' },
  });
  await Promise.all(['old.pem', 'same.pem'].map((name) => service.sls(`secrets seal --path ${name}`)));
  service.write('old.pem', 'fresh');
  const { stderr } = await service.sls('package');
  expect(stderr).toContain('old.pem has other content than old.pem.enc');
  expect(stderr).not.toContain('same.pem');
});
