import { languageOf } from './runtimes.js';

const languageFor = (runtime: string, handler = 'app.main') =>
  languageOf({ provider: { runtime }, functions: { api: { handler } }, package: {} } as never, 'api');

test.each(['nodejs16.x', 'nodejs18.x', 'nodejs24.x'])('%s takes the wrapper', (runtime) => {
  expect(languageFor(runtime)).toBe('node');
});

test.each(['nodejs12.x', 'nodejs14.x'])('%s, where the wrapper cannot start, is refused', (runtime) => {
  expect(() => languageFor(runtime)).toThrow(/older than nodejs16\.x.*custom\.encryption\.except/);
});

test("the Lambda Web Adapter's start script is refused", () => {
  expect(() => languageFor('nodejs22.x', 'run.sh')).toThrow(/shell script.*custom\.encryption\.except/);
});
