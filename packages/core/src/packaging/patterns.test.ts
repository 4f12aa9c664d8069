import { isNamedBy } from './patterns';

test.each([
  ['.env.qa', '.env.qa', true],
  ['.env.qa', './.env.*', true],
  ['conf/a.json', 'conf/a.json', true],
  ['src/.env', '**/.env', true],
  ['src/.env', 'src/**', false],
  ['conf/a.json', 'conf/*.json', false],
  ['.env.qa', '!.env.qa', false],
  ['.env.qa', '.env', false],
])('%s is named by %s: %s', (path, pattern, expected) => {
  expect(isNamedBy(path, [pattern])).toBe(expected);
});
