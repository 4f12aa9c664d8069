import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { decodeText, readTextFile, writeFileAtomically } from './files.js';

test('text reads the same in every encoding and with any line ends', () => {
  const lines = fc.array(fc.string({ unit: 'grapheme' }));
  const property = fc.property(
    lines,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('', '\ufeff'),
    (rest, end, mark) => {
      const saved = mark + ['A=1', ...rest].join(end);
      for (const bytes of [Buffer.from(saved), Buffer.from(saved, 'utf16le'), Buffer.from(saved, 'utf16le').swap16()]) {
        expect(decodeText(bytes, 'a')).toBe(['A=1', ...rest].join('\n'));
      }
    },
  );
  fc.assert(property, { seed: 1 });
});

test('bytes that are not UTF-8 are refused by line, and not guessed at', () => {
  expect(() => decodeText(Buffer.from('A=1\nB=café', 'latin1'), '.env')).toThrow('.env:2 is not valid UTF-8');
});

test('a secret file is written for its owner, and read within a limit', async () => {
  const dir = mkdtempSync(join(tmpdir(), 'stagekit-files-'));
  const path = join(dir, 'new', 'a');
  expect(readTextFile(path, { maxBytes: 4 })).toBeUndefined();
  await writeFileAtomically(path, 'text', { secret: true });
  expect([readdirSync(join(dir, 'new')), statSync(path).mode & 0o777]).toEqual([['a'], 0o600]);
  expect(readTextFile(path, { maxBytes: 4 })).toBe('text');
  expect(() => readTextFile(path, { maxBytes: 3 })).toThrow(/over the limit/);
  rmSync(dir, { recursive: true });
});
