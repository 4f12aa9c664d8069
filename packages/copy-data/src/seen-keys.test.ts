import { SeenKeys } from './seen-keys.js';

const numbered = () => new SeenKeys([{ name: 'id', type: 'N' }]);

test('each key is new once, however often the table has grown', () => {
  const seen = numbered();
  const items = Array.from({ length: 5000 }, (_, n) => ({ id: { N: String(n) } }));
  expect(items.filter((item) => seen.add(item))).toHaveLength(5000);
  expect(items.filter((item) => seen.add(item))).toEqual([]);
});

test.each([
  ['0', '-0.0', false],
  ['.5', '5E-1', false],
  ['1', '-1', true],
  ['1', '10', true],
  ['9'.repeat(38), `${'9'.repeat(37)}8`, true],
])('after the number %s, %s is new: %s', (first, second, isNew) => {
  const seen = numbered();
  seen.add({ id: { N: first } });
  expect(seen.add({ id: { N: second } })).toBe(isNew);
});
