import { parseJson, parseYaml, toPlainData } from './documents.js';

const messageOf = (parse) => {
  try {
    return `parsed ${parse()}`;
  } catch (error) {
    return error.message;
  }
};

test.each([
  [() => parseJson('{\n  "a": hunter2\n}', 'a.json'), 'a.json:2:8 is not valid JSON'],
  [() => parseYaml('a: 1\nb: *hunter2', 'a.yml'), 'a.yml:2:'],
  [() => parseYaml('a: !hunter2 x', 'a.yml'), 'a.yml:1:'],
])('a syntax error gives its place and none of the text', (parse, place) => {
  expect(messageOf(parse)).toContain(place);
  expect(messageOf(parse)).not.toContain('hunter2');
});

test('plain data is what JSON would make of a value, up to 100 levels', () => {
  const value = { date: new Date(0), list: [undefined, NaN, () => 1], gone: undefined, zero: -0 };
  expect(toPlainData(value, 'a')).toStrictEqual(JSON.parse(JSON.stringify(value)));
  const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
  expect(toPlainData(nested(100), 'a')).toEqual(nested(100));
  expect(() => toPlainData(nested(101), 'a')).toThrow('a nests deeper than 100 levels');
});
