import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exportedFiles } from './exported-files';

const FIXTURE = readFileSync(join(__dirname, '../../fixtures/exported-files-v1.json'), 'utf8');
const dir = mkdtempSync(join(tmpdir(), 'stagekit-exported-'));
mkdirSync(join(dir, '.stagekit'));
afterAll(() => rmSync(dir, { recursive: true }));

function read(content: string | Buffer): string[] {
  writeFileSync(join(dir, '.stagekit/exported-files.json'), content);
  return exportedFiles(dir);
}

test.each([
  ['as it is', FIXTURE],
  ['in UTF-16 with CRLF', Buffer.from(`\uFEFF${FIXTURE.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('the list of version 1 opens %s', (_, content) => {
  expect(read(content)).toEqual([join(dir, 'env.json'), join(dir, 'ci/github.txt')]);
});

test('a list of a later version is refused by name', () => {
  expect(() => read(FIXTURE.replace('1', '2'))).toThrow('.stagekit/exported-files.json is not a list of version 1');
});
