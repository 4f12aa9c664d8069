import { warningsOf } from './findings';

function warnings(settings: object, names: string[], files = ['.env']) {
  const config = { include: '*', exclude: [], basePath: '', ...settings };
  const variables = new Map(names.map((name) => [name, {}]));
  const loaded = {
    environment: 'dev',
    settings,
    files,
    exported: [],
    candidates: ['config.env'],
    variables,
    warnings: [],
  };
  return warningsOf(config as never, loaded as never, 'dev', []);
}

test('a basePath that finds no file is reported, with the slash that it lacks', () => {
  expect(warnings({ basePath: 'config' }, [], [])).toEqual([
    expect.stringMatching(/basePath finds no file.*"config\/"/),
  ]);
});

test.each(['include', 'exclude'])('a name in %s that matches none is reported', (setting) => {
  expect(warnings({ [setting]: ['API_KY', 'DB_*'] }, ['API_KEY', 'DB_HOST'])).toEqual([
    `custom.dotenv.${setting} has API_KY, which no loaded env file sets. Did you mean "API_KEY"?`,
  ]);
});

test('exclude is not reported on a machine without env files', () => {
  expect(warnings({ exclude: ['A'] }, [], [])).toEqual([]);
});
