import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { isSealedFile } from '@stagekit/core/internal/packaging/marks';
import { parseDotenv } from '@stagekit/envfile/internal/parse-dotenv';
import { SEALED_FILE_MARK } from '@stagekit/runtime/internal/formats';
import { secretsFileAt, updateSecretsFile } from './disk';
import { valuesToImport } from './import-values';
import { readSecretValue } from './input';

const dir = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(dir, { recursive: true }));

test('a write fails when the file changed since it was read, though the lock was held', async () => {
  const place = secretsFileAt(dir, 'dev');
  const update = updateSecretsFile(place, () => {
    writeFileSync(place.path, 'theirs');
    return 'ours';
  });
  await expect(update).rejects.toThrow('secrets.dev.yml was changed by something else');
  expect(readFileSync(place.path, 'utf8')).toBe('theirs');
});

test('a folder that cannot be written is not waited for as if it were locked', async () => {
  const update = updateSecretsFile(secretsFileAt(join(dir, 'missing'), 'dev'), () => 'ours');
  await expect(update).rejects.toMatchObject({ code: 'FILE_UNWRITABLE' });
});

test.each(['utf8', 'utf16le'] as const)('a BOM on stdin in %s is no part of the secret', async (encoding) => {
  const input = Readable.from([Buffer.from('\uFEFFpässword\r\n', encoding)]);
  expect(await readSecretValue('A', input, new Writable())).toBe('pässword');
});

const imported = (text: string, isExpanded = true, warn = jest.fn()) =>
  Object.fromEntries(valuesToImport(parseDotenv(text, '.env'), { name: '.env', isExpanded, warn }));

test('import reads \\$ as the dotenv plugin does, and says that references stay', () => {
  const warn = jest.fn();
  expect(imported('A="a\\$b"\nB=\'a\\$b\'\nC=${A}', true, warn)).toEqual({ A: 'a$b', B: 'a\\$b', C: '${A}' });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('references in C are stored as they are written')]]);
  expect(imported('A="a\\$b"', false)).toEqual({ A: 'a\\$b' });
});

test('import refuses a file with a line that it cannot read', () => {
  expect(() => imported('KEY=-----BEGIN\nMIIE+/\nB=1')).toThrow(/Nothing was imported[^]*\.env:2$/);
});

test("core knows a sealed file by the runtime's mark", () => {
  expect(isSealedFile(SEALED_FILE_MARK)).toBe(true);
});
