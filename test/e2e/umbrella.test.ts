import { join } from 'node:path';
import { Ajv } from 'ajv';
import { readdirSync, readFileSync } from 'node:fs';
import { cloudFormationSchema, parseYaml } from '@stagekit/core/internal/util/documents';
import { createService, ROOT } from '../bed';

const counterpart = { 'node_modules/serverless-dotenv-plugin/index.js': 'module.exports = class {};' };

test('the umbrella skips a plugin that is listed itself, replaced or disabled', async () => {
  const service = await createService({
    config: {
      plugins: ['serverless-stagekit', 'serverless-stagekit/export-env', 'serverless-dotenv-plugin'],
      custom: { stagekit: { disable: ['offline'] } },
    },
    files: counterpart,
  });
  const { stdout } = await service.sls('--help');
  const isOffered = (command) => new RegExp(`^${command} `, 'm').test(stdout);
  expect(['deploy-bucket', 'export-env', 'stagekit doctor', 'dotenv', 'offline'].filter(isOffered)).toEqual([
    'deploy-bucket',
    'export-env',
    'stagekit doctor',
  ]);
});

test.each([
  [
    { plugins: ['serverless-stagekit/dotenv', 'serverless-dotenv-plugin'] },
    /Remove "serverless-dotenv-plugin" from plugins/,
  ],
  [
    { plugins: ['serverless-stagekit'], custom: { stagekit: { disable: ['dotnev'] } } },
    /custom\.stagekit\.disable.*dotenv/,
  ],
])('%j is refused', async (config, message) => {
  const service = await createService({ config, files: counterpart });
  expect((await service.sls('print', { fails: true })).output).toMatch(message);
});

test('a service that asks for nothing packages as without the suite, and loads no SDK client', async () => {
  const service = await createService({ config: {} });
  const packaged = async () => {
    const script =
      "process.on('exit', () => console.log(Object.keys(require.cache).filter((name) => name.includes('@aws-sdk/client-kms')).length))";
    service.write('../count.js', script);
    const NODE_OPTIONS = `${service.environment().NODE_OPTIONS} --require ../count.js`;
    const { stdout } = await service.sls('package', { env: { NODE_OPTIONS } });
    return { clients: stdout, template: JSON.stringify(service.template()).replace(/\d{13}-[\dTZ:.-]+/g, 'time') };
  };
  const without = await packaged();
  service.configure({ plugins: ['serverless-stagekit'] });
  expect(await packaged()).toEqual(without);
});

test("one stage's exported file does not reach another stage", async () => {
  const service = await createService({
    config: { plugins: ['serverless-stagekit'], provider: { environment: { QUEUE: 'orders-${sls:stage}' } } },
  });
  await service.sls('export-env --stage dev');
  expect(service.read('.env')).toContain('QUEUE=orders-dev');
  await service.sls('package --stage prod');
  expect(service.packagedEnvironment()).toEqual({ QUEUE: 'orders-prod' });
});

describe('schema.json', () => {
  const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(join(ROOT, 'schema.json'), 'utf8')));
  const examples = readdirSync(join(ROOT, 'examples')).filter((name) =>
    readdirSync(join(ROOT, 'examples', name)).includes('serverless.yml'),
  );

  test.each(examples)('accepts examples/%s', (name) => {
    validate(
      parseYaml(readFileSync(join(ROOT, 'examples', name, 'serverless.yml'), 'utf8'), name, cloudFormationSchema),
    );
    expect(validate.errors).toBeNull();
  });

  test('takes a variable for any value, and finds a wrong key or type', () => {
    const accepts = (dotenv) => validate({ custom: { dotenv } });
    expect([{ logging: '${env:X}' }, '${file(a.yml)}', { loging: true }, { logging: 'loud' }].map(accepts)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });
});
