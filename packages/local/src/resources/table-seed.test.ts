import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { itemsIn } from './table-seed';

const folder = mkdtempSync(join(tmpdir(), 'stagekit-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return itemsIn(join(folder, name), {
    KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
    AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
  });
}

const TEXT = '[{"id": "a", "long": 12345678901234567890.5, "inner": {"list": [1, true, null]}}]';

test.each(['items.json', 'items.yml'])('%s gives every plain type, and every digit of a long number', (name) => {
  expect(read(name, TEXT)).toEqual([
    {
      id: { S: 'a' },
      long: { N: '12345678901234567890.5' },
      inner: { M: { list: { L: [{ N: '1' }, { BOOL: true }, { NULL: true }] } } },
    },
  ]);
});

test('a file in UTF-16 with a BOM and CRLF reads like a clean one', () => {
  expect(read('wide.json', Buffer.from(`\uFEFF${TEXT}\r\n`, 'utf16le'))).toEqual(read('items.json', TEXT));
});

test('a date in YAML stays the text that was written', () => {
  expect(read('dates.yml', '- id: 2026-01-02')).toEqual([{ id: { S: '2026-01-02' } }]);
});

test.each([
  ['', /must hold a list of items/],
  ['id: a', /must hold a list of items/],
  ['- a', /Item 1 of .* is not a map/],
  ['- id: a\n- name: b', /Item 2 of .* lacks the key "id"/],
  ['- id: 1', /must have text for the key "id"/],
  ['- id: a\n- id: a', /Item 2 of .* has the same key as item 1/],
  ['- id: [', /bad.yml:2:1 is not valid YAML/],
])('%j is refused', (text, message) => {
  expect(() => read('bad.yml', text)).toThrow(message);
});
