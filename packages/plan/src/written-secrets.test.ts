import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { writtenSecrets } from './written-secrets';

const serviceDir = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(serviceDir, { recursive: true }));

test('the texts that secrets have a part in are found, in a list of files too', () => {
  const custom = { db: '${ssm:/aws/reference/secretsmanager/db}', colour: '${ssm:/colour}', note: 'secrets:none' };
  writeFileSync(join(serviceDir, 'serverless.json'), JSON.stringify({ custom, resources: ['${file(hook.yml)}'] }));
  writeFileSync(join(serviceDir, 'hook.yml'), 'Path: /hooks/${secrets:token}\nMethod: POST\n');
  const initialServerlessConfig = {
    custom: { db: 'hunter2', colour: 'teal', note: 'secrets:none' },
    resources: [{ Path: '/hooks/abc', Method: 'POST' }],
  };
  const serverless = { serviceDir, configurationFilename: 'serverless.json' };
  expect(writtenSecrets(serverless as never, { initialServerlessConfig })).toEqual(['hunter2', '/hooks/abc']);
});
