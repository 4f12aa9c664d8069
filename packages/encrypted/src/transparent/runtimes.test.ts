import { isTransparent, languageOf } from './runtimes.js';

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

test.each([
  [{ transparent: true }, true],
  [{ transparent: 'true' }, true],
  [{ transparent: 'false' }, false],
  [{ transparent: true, except: ['api'] }, false],
  [{ transparent: true, except: 'api' }, false],
  [{ transparent: true, except: 'api-two' }, true],
  [undefined, false],
])('with the settings %j, that "api" takes the wrapper is %s', (encryption, expected) => {
  expect(isTransparent({ encryption }, 'api')).toBe(expected);
});
