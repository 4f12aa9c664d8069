import { languageOf } from './runtimes.js';

const languageFor = (runtime: string) =>
  languageOf({ provider: { runtime }, functions: { api: {} }, package: {} } as never, 'api');

test.each(['nodejs16.x', 'nodejs18.x', 'nodejs24.x'])('%s takes the wrapper', (runtime) => {
  expect(languageFor(runtime)).toBe('node');
});

test.each(['nodejs12.x', 'nodejs14.x'])('%s, where the wrapper cannot start, is refused', (runtime) => {
  expect(() => languageFor(runtime)).toThrow(/older than nodejs16\.x.*custom\.encryption\.except/);
});
