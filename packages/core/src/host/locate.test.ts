import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { locator } from './locate';

let serviceDir: string;
beforeEach(() => (serviceDir = mkdtempSync(join(tmpdir(), 'stagekit-locate-'))));
afterEach(() => rmSync(serviceDir, { recursive: true }));

function locate(files: Record<string, string | Buffer>, path: string) {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(serviceDir, name), text);
  const serverless = {
    serviceDir,
    configurationFilename: Object.keys(files)[0],
    configurationInput: {},
    processedInput: { options: {} },
    service: { provider: { stage: 'prod' } },
  };
  const { file, line } = locator(serverless as never)(path.split('.'));
  return `${file}:${line}`;
}

const PLAIN = '# A note\na:\n  b: 1\n  c: !Ref X\n';

test.each([
  ['in the file itself', { 'main.yml': PLAIN }, 'main.yml:4'],
  ['in a file with a BOM and CRLF', { 'main.yml': `\ufeff${PLAIN.replaceAll('\n', '\r\n')}` }, 'main.yml:4'],
  ['in UTF-16', { 'main.yml': Buffer.from(`\ufeff${PLAIN}`, 'utf16le') }, 'main.yml:4'],
  ['in JSON', { 'main.json': '{\n\t"a": {\n\t\t"c": 1\n\t}\n}' }, 'main.json:3'],
  ['in a program', { 'main.js': "module.exports = {\n  c: 0,\n  a: {\n    'c': 1,\n  },\n};" }, 'main.js:4'],
  ['through ${file()}', { 'main.yml': 'a: ${file(./a.yml)}', 'a.yml': 'b: 1\nc: 2' }, 'a.yml:2'],
  ['through a key of a file', { 'main.yml': 'a: ${file(a.yml):x.y}', 'a.yml': 'x:\n  y:\n    c: 2' }, 'a.yml:3'],
  [
    "through a stage's file",
    { 'main.yml': 'a: ${file(${opt:stage, sls:stage}.yml)}', 'prod.yml': '\nc: 2' },
    'prod.yml:2',
  ],
  ['through a list of files', { 'main.yml': 'a:\n  - b: 1\n  - ${file(a.yml)}', 'a.yml': 'c: 2' }, 'a.yml:1'],
  ['through ${self:}', { 'main.yml': 'a: ${self:x}\nx:\n  c: 1' }, 'main.yml:3'],
  ['through a merged anchor', { 'main.yml': 'x: &x\n  c: 1\na:\n  <<: *x' }, 'main.yml:2'],
  ['at its parent when it is missing', { 'main.yml': '\na:\n  b: 1' }, 'main.yml:2'],
  ['at the reference when the file is missing', { 'main.yml': '\na: ${file(gone.yml)}' }, 'main.yml:2'],
  ['at the reference when that is a circle', { 'main.yml': '\na: ${self:a}' }, 'main.yml:2'],
])('a key is found %s', (_, files, expected) => {
  expect(locate(files, 'a.c')).toBe(expected);
});
