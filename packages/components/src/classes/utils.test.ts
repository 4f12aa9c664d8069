import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { utils } from './utils.js';

const dir = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(dir, { recursive: true }));

test.each([
  ['a/data.json', { size: [1] }, { size: [1] }],
  ['a/data.yml', { size: [1] }, { size: [1] }],
  ['b/saved.json', '\uFEFF{\r\n"size": 1}', { size: 1 }],
  ['b/note.txt', ' hello\n', 'hello'],
])('%s is written with its folder, and read by its extension', async (name, content, read) => {
  await utils.writeFile(join(dir, name), content);
  expect(await utils.readFile(join(dir, name))).toEqual(read);
});

test('a missing file is false to readFileIfExists, and an error to readFile', async () => {
  expect(await utils.readFileIfExists(join(dir, 'none'))).toBe(false);
  await expect(utils.readFile(join(dir, 'none'))).rejects.toMatchObject({ code: 'ENOENT' });
});

test('a copied folder has the same files, whose hash is SHA-256 in base64', async () => {
  utils.writeFileSync(join(dir, 'from/deep/abc'), 'abc');
  await utils.copyDir(join(dir, 'from'), join(dir, 'to'));
  expect(await Promise.all(utils.walkDirSync(join(dir, 'to')).map(utils.hashFile))).toEqual([
    'ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=',
  ]);
});
