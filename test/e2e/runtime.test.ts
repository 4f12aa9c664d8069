import { join } from 'node:path';
import { KMS } from '@aws-sdk/client-kms';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SSM } from '@aws-sdk/client-ssm';
import { build } from 'esbuild';
import { createService, errorAnswer, jsonAnswer, ROOT, type Service } from '../bed';

const FIXTURES = join(ROOT, 'packages/runtime/fixtures');
const ENVIRONMENT = require(join(FIXTURES, 'environment-v1.json'));
const VALUES = { EMPTY: '', PASSWORD: 'pässword ${x}\n' };

const manifest = (fields: object) => ({
  STAGEKIT_SECRETS: JSON.stringify({ version: 1, mode: 'kms', names: [], ...fields }),
});
const actions = ({ aws }: Service) =>
  aws.calls
    .splice(0)
    .map((call) => call.action)
    .sort();

/** The value of an expression in a process of its own; `failure` turns a rejection into its code and message. */
async function evaluate(service: Service, expression: string, variables: object) {
  const script = `import { secrets, readSealedFile } from 'serverless-stagekit/runtime';
    const failure = (promise) => promise.catch((error) => error.code + ': ' + error.message);
    console.log(JSON.stringify(${expression}));`;
  const { stdout } = await service.node(['--input-type=module', '-e', script], {
    env: { AWS_REGION: 'us-east-1', ...variables },
  });
  return JSON.parse(stdout);
}

async function withFixtureKey() {
  const service = await createService();
  service.aws.intercept(() => jsonAnswer({ Plaintext: Buffer.alloc(32, 7).toString('base64') }));
  return service;
}

test('the fixtures of version 1 open with an injected data key, each with one call in its context and region', async () => {
  const service = await withFixtureKey();
  const path = JSON.stringify(join(FIXTURES, 'sealed-v1.txt.enc'));
  const expression = `[await secrets(), await readSealedFile(${path}, 'utf8'), (await readSealedFile(new URL(${path}, 'file:'))).length]`;
  expect(await evaluate(service, expression, ENVIRONMENT)).toEqual([VALUES, 'sealed\r\ncontent\n', 16]);
  expect(service.aws.calls.map(({ region, body }) => [region, JSON.parse(body).EncryptionContext])).toEqual([
    ['us-east-1', { stagekit: 'environment' }],
    ['eu-west-1', { stagekit: 'sealed-file' }],
  ]);
});

test("the fixture of kms mode opens with injected answers, in its key's region", async () => {
  const service = await createService();
  service.aws.intercept(() => jsonAnswer({ Plaintext: btoa('one'), Parameters: [{ Name: 'key', Value: 'two' }] }));
  const variables = require(join(FIXTURES, 'environment-kms-v1.json'));
  expect(await evaluate(service, 'await secrets()', variables)).toEqual({ PASSWORD: 'one', API_KEY: 'two' });
  expect(service.aws.calls.map(({ action, region }) => `${action} ${region}`).sort()).toEqual([
    'Decrypt eu-west-1',
    'GetParameters us-east-1',
  ]);
});

test('a KMS blob that was changed is told from a failed call', async () => {
  const variables = { A: btoa('not a blob'), ...manifest({ names: ['A'] }) };
  expect(await evaluate(await createService({ aws: true }), 'await failure(secrets())', variables)).toMatch(
    /^CHANGED: .* the secret A/,
  );
});

test('a value under another name does not open with the injected data key', async () => {
  const swapped = { ...ENVIRONMENT, EMPTY: ENVIRONMENT.PASSWORD };
  expect(await evaluate(await withFixtureKey(), 'await failure(secrets())', swapped)).toMatch(
    /^CHANGED: The variable EMPTY/,
  );
});

test.each(['cjs', 'esm'] as const)(
  'a small %s bundle by esbuild opens secrets with an injected data key',
  async (format) => {
    const service = await withFixtureKey();
    service.link('@aws-sdk', join(ROOT, 'node_modules/@aws-sdk'));
    const outfile = join(service.dir, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
    const contents = `import { secrets } from 'serverless-stagekit/runtime'; secrets().then((all) => console.log(JSON.stringify(all)));`;
    await build({
      stdin: { contents, resolveDir: service.dir },
      outfile,
      format,
      bundle: true,
      minify: true,
      platform: 'node',
      external: ['@aws-sdk/*'],
    });
    expect(service.read(outfile.slice(service.dir.length)).length).toBeLessThan(15_000);
    const { stdout } = await service.node([outfile], { env: { AWS_REGION: 'us-east-1', ...ENVIRONMENT } });
    expect(JSON.parse(stdout)).toEqual(VALUES);
  },
);

test('callers share a request; a success is kept and an injected failure is not', async () => {
  const service = await createService({ aws: true });
  const kms = service.aws.client(KMS);
  const { CiphertextBlob } = await kms.encrypt({
    KeyId: (await kms.createKey()).KeyMetadata!.Arn,
    Plaintext: Buffer.from('one'),
  });
  service.aws.intercept((call) => service.aws.calls.length === 1 && errorAnswer(call, 'AccessDeniedException'));
  const variables = { A: Buffer.from(CiphertextBlob!).toString('base64'), ...manifest({ names: ['A'] }) };
  expect(
    await evaluate(
      service,
      '[await failure(secrets()), ...await Promise.all([secrets(), secrets()]), await secrets()]',
      variables,
    ),
  ).toEqual([
    expect.stringMatching(/^ACCESS_DENIED: Allow kms:Decrypt .* the secret A/),
    ...Array(3).fill({ A: 'one' }),
  ]);
  expect(actions(service)).toEqual(['Decrypt', 'Decrypt']);
});

test('a function without secrets gets none, and calls nothing', async () => {
  const service = await createService();
  expect([await evaluate(service, 'await secrets()', {}), actions(service)]).toEqual([{}, []]);
});

describe('live values', () => {
  let service: Service;
  const numbers = Array.from({ length: 11 }, (_, n) => String(n));

  beforeAll(async () => {
    service = await createService({ aws: true });
    for (const n of numbers)
      await service.aws.client(SSM).putParameter({ Name: `/shop/${n}`, Type: 'SecureString', Value: n });
    await service.aws.client(SecretsManager).createSecret({ Name: 'db', SecretString: '{"user":"me","port":5432}' });
    await service.aws.client(SecretsManager).createSecret({ Name: 'text', SecretString: 'hunter2' });
  });

  test('are batched, and fetched again after five minutes', async () => {
    const live = {
      ...Object.fromEntries(numbers.map((n) => [`P${n}`, `ssm:/shop/${n}`])),
      PINNED: 'ssm:/shop/3:1',
      USER: 'secretsmanager:db#user',
      PORT: 'secretsmanager:db#port',
    };
    const values = { ...Object.fromEntries(numbers.map((n) => [`P${n}`, n])), PINNED: '3', USER: 'me', PORT: '5432' };
    const at = (seconds: number) => `(Date.now = () => start + ${seconds * 1000}, await secrets())`;
    const expression = `await (async (start) => [${at(0)}, ${at(299)}, ${at(300)}])(Date.now())`;
    expect(await evaluate(service, expression, manifest({ live }))).toEqual([values, values, values]);
    expect(actions(service)).toEqual([...Array(4).fill('GetParameters'), ...Array(2).fill('GetSecretValue')]);
  });

  test('that are not there fail by name, and quote no value', async () => {
    const sources = [
      'ssm:/shop/absent',
      'secretsmanager:db#toString',
      'secretsmanager:text#key',
      'secretsmanager:absent',
    ];
    const attempts = sources.map(
      (A) => `(Object.assign(process.env, ${JSON.stringify(manifest({ live: { A } }))}), await failure(secrets()))`,
    );
    expect(await evaluate(service, `[${attempts}]`, {})).toEqual([
      'NOT_FOUND: The SSM parameter /shop/absent does not exist.',
      'NOT_FOUND: db has no key "toString".',
      'MALFORMED: text is not a JSON object, so it has no key "key".',
      expect.stringMatching(/^NOT_FOUND: secretsmanager:GetSecretValue failed for absent/),
    ]);
  });
});
