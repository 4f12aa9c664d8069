import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { concealer } from './conceal';
import { writtenSecrets } from './written-secrets';

const serviceDir = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(serviceDir, { recursive: true }));

function concealerFor(written: object, initialServerlessConfig: object) {
  writeFileSync(join(serviceDir, 'serverless.json'), JSON.stringify(written));
  const serverless = {
    serviceDir,
    configurationFilename: 'serverless.json',
    configurationInput: {},
    processedInput: { options: {} },
    service: { provider: {} },
  };
  return concealer(writtenSecrets(serverless as never, { initialServerlessConfig }), []);
}

test.each([
  ['a secret', 'b/${secrets:t}/*', 'b/hunter2hunter2/*', 'b/<secret>/*'],
  ['a short secret', 'bucket/${secrets:t}/*', 'bucket/4711/*', 'bucket/<secret>/*'],
  ['a value of the shell', 'b/${env:TOKEN}', 'b/hunter2hunter2', 'b/<value of env:TOKEN>'],
  ['a parameter of SSM', 'b/${ssm:/token}', 'b/hunter2hunter2', 'b/<value of ssm:/token>'],
  ['a secret behind a parameter', 'b/${param:token}', 'b/hunter2hunter2', 'b/<secret>'],
  ['a key of a secret that is a map', 'b/${self:custom.db.key}', 'b/hunter2hunter2', 'b/<secret>'],
  ['a secret that holds the text after it', '${secrets:t}/${sls:stage}', 'hunter2/hunter2/dev', '<secret>/dev'],
  ['a secret after another variable', '${sls:stage}-${secrets:t}', 'dev-hunter2-hunter2', 'dev-<secret>'],
  ['a text that no longer fits its file', 'new/${secrets:t}', 'old/hunter2hunter2', '<secret>'],
])('%s is hidden', (_, text, value, shown) => {
  const around = {
    params: { default: { token: '${secrets:t}' } },
    custom: { db: '${ssm:/aws/reference/secretsmanager/db}' },
  };
  expect(concealerFor({ ...around, text }, { text: value })(value)).toBe(shown);
});

test.each([
  ['a fallback that stands in the file', "${env:BUCKET, 'shop-invoices'}"],
  ['the value of an option', '${opt:bucket}'],
])('%s is shown', (_, text) => {
  expect(concealerFor({ text }, { text: 'shop-invoices' })('shop-invoices')).toBe('shop-invoices');
});

test('a secret in an Fn::Sub is hidden once the references around it are filled in', () => {
  const conceal = concealerFor(
    { text: 'arn:aws:ssm:${AWS::Region}:1:parameter/${secrets:t}' },
    { text: 'arn:aws:ssm:${AWS::Region}:1:parameter/4711' },
  );
  expect(conceal('arn:aws:ssm:eu-west-1:1:parameter/4711')).toBe('arn:aws:ssm:eu-west-1:1:parameter/<secret>');
});

test('a secret in a list of files is hidden', () => {
  writeFileSync(join(serviceDir, 'hook.yml'), 'Path: /hooks/${secrets:token}\n');
  const conceal = concealerFor({ resources: ['${file(hook.yml)}'] }, { resources: [{ Path: '/hooks/abc' }] });
  expect(conceal('POST /hooks/abc')).toBe('POST /hooks/<secret>');
});

test('a text with hundreds of variables that does not fit is hidden whole', () => {
  const value = 'x,'.repeat(600);
  expect(concealerFor({ text: `${'${secrets:t},'.repeat(300)}!` }, { text: value })(value)).toBe('<secret>');
});
