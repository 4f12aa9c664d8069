import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Config, resolveConfig, resolveEnvironment, resolveWhatIsKnown } from './index.js';

const root = mkdtempSync(join(tmpdir(), 'stagekit-config-'));
afterAll(() => rmSync(root, { recursive: true }));

function service(main, files = {}) {
  const cwd = mkdtempSync(join(root, 'service-'));
  const all = {
    'serverless.yml': typeof main === 'string' || Buffer.isBuffer(main) ? main : JSON.stringify(main),
    ...files,
  };
  for (const [name, content] of Object.entries<string | Buffer>(all)) writeFileSync(join(cwd, name), content);
  return cwd;
}
const resolve = (main, files = {}, more = {}) => resolveConfig({ cwd: service(main, files), env: {}, ...more });
const failure = (...args: Parameters<typeof resolve>) =>
  resolve(...args).then(
    () => new Error('It resolved.'),
    (error) => error,
  );
const numbered = (count, entry) => Object.fromEntries(Array.from({ length: count }, (_, n) => entry(n)));

describe('documents', () => {
  const yaml =
    'base: &base { a: 1 }\nmore: { <<: *base, b: !GetAtt T.A.B, c: 2020-01-02 }\nname: café ${self:more.a}\n';
  test.each([
    ['UTF-8', yaml],
    ['a BOM and CRLF', `\ufeff${yaml.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${yaml}`, 'utf16le')],
  ])('short tags, anchors and merge keys in %s', async (_, text) => {
    expect(await resolve(text)).toEqual({
      base: { a: 1 },
      more: { a: 1, b: { 'Fn::GetAtt': ['T', 'A.B'] }, c: '2020-01-02T00:00:00.000Z' },
      name: 'café 1',
    });
  });

  test('lists of functions and resources are merged, and __proto__ stays data', async () => {
    const text =
      'functions: [{ a: { x: [1, 2] } }, null, "${file(b.json)}"]\nresources: []\ncopy: ${self:functions.2.__proto__}';
    const config = await resolve(text, { 'b.json': '{"a":{"x":[3],"y":1},"__proto__":{"polluted":1}}' });
    expect(JSON.stringify(config)).toBe(
      '{"functions":{"a":{"x":[3,2],"y":1},"__proto__":{"polluted":1}},"resources":{},"copy":{"polluted":1}}',
    );
    expect(Reflect.get({}, 'polluted')).toBeUndefined();
    expect(await resolve({ a: '${self:constructor, env:toString, opt:valueOf, 1}' })).toEqual({ a: 1 });
  });

  test("a script's function gets options, properties and variables", async () => {
    const script = `exports.get = async ({ options, resolveVariable, resolveConfigurationProperty }) =>
      ({ all: [options.x, await resolveVariable('sls:stage'), await resolveConfigurationProperty(['b'])] });`;
    const main = { a: '${file(s.js):get.all}', b: '${opt:x}!' };
    expect((await resolve(main, { 's.js': script }, { options: { x: 'x' } })).a).toEqual(['x', 'dev', 'x!']);
    expect(() => new Config({ path: service(main, { 's.js': script }), x: 'x' }).config()).toThrow(
      /s\.js gives a promise/,
    );
  });

  test('sources add and replace, and run side by side', async () => {
    const waiting: (() => void)[] = [];
    const pair = ({ address }) =>
      new Promise((done) => {
        if (waiting.push(() => done(address)) === 2) waiting.forEach((release) => release());
      });
    const sources = { pair, env: { resolve: ({ params }) => ({ value: params }) } };
    expect(await resolve({ a: '${pair:1}', b: '${pair:2}', c: '${env(1, x)}' }, {}, { sources })).toEqual({
      a: '1',
      b: '2',
      c: [1, 'x'],
    });
  });

  test("a script gets null for the framework's absent flags, and a text file keeps its line ends", async () => {
    const files = { 's.js': "module.exports = ({ options: { stage = 'mine' } }) => ({ stage })", 'a.pem': 'a\r\nb' };
    expect(await resolve({ a: '${file(s.js)}', b: '${file(a.pem)}' }, files)).toEqual({
      a: { stage: null },
      b: 'a\r\nb',
    });
  });

  test.each([[null], ['one'], [{ modules: 'one' }], [[null, {}]]])('plugins can be %j', async (plugins) => {
    expect(await resolve({ plugins })).toEqual({ plugins });
  });

  test('given env, process.env is not read', async () => {
    expect(await resolve({ a: "${env:PATH, 'unseen'}" })).toEqual({ a: 'unseen' });
  });

  test('a chain of 20,000 variables takes no stack', async () => {
    expect((await resolve({ ...numbered(20_000, (n) => [`v${n}`, `\${self:v${n + 1}}`]), v20000: 1 })).v0).toBe(1);
  });
});

describe('bad input', () => {
  test('every fault is reported once, with its path and file', async () => {
    const main = {
      a: '${env:A}-${opt:b}',
      copy: '${self:a}',
      c: '${file(c.yml)}',
      d: '${evn:X}',
      e: '${self:a',
      f: '${file(f.yml):x}',
    };
    const { faults, message } = await failure(main, { 'c.yml': 'list: ["${self:none}"]', 'f.yml': 'a: 1\n b: 2' });
    expect(faults.map(({ path, file }) => `${path} ${file}`).sort()).toEqual([
      'a serverless.yml',
      'a serverless.yml',
      'c.list.0 c.yml',
      'd serverless.yml',
      'e serverless.yml',
      'f serverless.yml',
    ]);
    expect(message).toContain('a (serverless.yml): ${env:A} has no value. A is not set.');
    expect(message).toMatch(/Did you mean "env"\?/);
    expect(message).toMatch(/f\.yml:2:3 is not valid YAML/);
  });

  test.each([
    [
      { a: '${self:b.x}', b: { x: '${self:c}' }, c: 'x${self:a}' },
      {},
      /cycle: (c → a → b\.x → c|a → b\.x → c → a|b\.x → c → a → b\.x)\./,
    ],
    [{ a: { b: '${self:a}' } }, {}, /cycle: a\.b → a\.b\./],
    [
      { a: '${file(x.yml)}' },
      { 'x.yml': 'p: ${file(y.yml)}', 'y.yml': 'q: ${file(x.yml)}' },
      /x\.yml → y\.yml → x\.yml/,
    ],
    [
      { a: '${file(s.js)}' },
      { 's.js': "module.exports = (c) => c.resolveConfigurationProperty(['a'])" },
      /cycle: a → a/,
    ],
    [{ a: '${file(x.yml):p.q}' }, { 'x.yml': 'p: ${file(x.yml):p.q}' }, /without end/],
    [{ a: '${file(x.txt)}' }, { 'x.txt': '${file(x.txt)}' }, /x\.txt → x\.txt/],
  ])('a cycle shows its chain: %j', async (main, files, expected) => {
    expect((await failure(main, files)).message).toMatch(expected);
  });

  test('no message quotes a value from the environment', async () => {
    const env = { OPEN: 'hunter2${self:hunter2', INNER: '${hunter2:x}', LOST: '${self:hunter2}', KEY: 'hunter2' };
    const main = {
      a: '${env:OPEN}',
      b: '${env:INNER}',
      c: '${env:LOST}',
      d: '${self:${env:KEY}}',
      e: '${strToBool(${env:KEY})}',
    };
    const error = await failure(main, {}, { env });
    expect(error.faults).toHaveLength(5);
    expect(error.message).not.toContain('hunter2');
  });

  const doubling = (value) => ({ v0: 'text', ...numbered(40, (n) => [`v${n + 1}`, value(`\${self:v${n}}`)]) });
  const aliases = Array.from({ length: 30 }, (_, n) => `v${n + 1}: &v${n + 1} [*v${n}, *v${n}]`).join('\n');
  test.each([
    ['a file over 10 MB', `a: ${'x'.repeat(10 * 2 ** 20)}`, 'FILE_TOO_LARGE'],
    ['nesting', `a: ${'['.repeat(5000)}${']'.repeat(5000)}`, 'NESTING_TOO_DEEP'],
    [
      'nesting through variables',
      { v0: 1, ...numbered(120, (n) => [`v${n + 1}`, [`\${self:v${n}}`]]) },
      'NESTING_TOO_DEEP',
    ],
    ['nested variables', { a: `${'${self:'.repeat(5000)}x${'}'.repeat(5000)}` }, 'UNRESOLVED_VARIABLES'],
    ['aliases', `v0: &v0 x\n${aliases}`, 'TOO_MANY_NODES'],
    ['lists that double', doubling((last) => [last, last]), 'TOO_MANY_NODES'],
    ['text that doubles', doubling((last) => last + last), 'TOO_MANY_NODES'],
    ['an empty file', '', 'INVALID_CONFIG'],
  ])('refuses %s', async (_, main, code) => {
    expect((await failure(main)).code).toBe(code);
  });

  test('resolveWhatIsKnown keeps the rest as written', () => {
    const cwd = service({ a: 'x', b: ['${self:a}', '${ssm:/b}', '${self:b.2}'] });
    expect(resolveWhatIsKnown({ cwd })).toEqual({ a: 'x', b: ['x', '${ssm:/b}', '${self:b.2}'] });
  });
});

describe('the environment', () => {
  const path = service({
    service: 'shop',
    custom: { unrelated: '${ssm:/needs/aws}', size: 'small' },
    provider: { environment: { SIZE: '${self:custom.size}', PORT: 80, NOTHING: null } },
    functions: [
      { api: { environment: { SIZE: 'own', JOINED: { 'Fn::Join': ['-', ['a', { Ref: 'AWS::Region' }]] } } } },
      { jobs: {} },
    ],
  });

  test('needs only its own properties, and is text', async () => {
    const config = new Config({ _path: path, region: 'eu-west-1' });
    expect(config.env()).toEqual({ SIZE: 'own', PORT: '80', JOINED: 'a-eu-west-1' });
    expect(config.env({ functions: ['jobs'], format: 'array' })).toEqual([
      { name: 'SIZE', value: 'small' },
      { name: 'PORT', value: '80' },
    ]);
    expect(await resolveEnvironment({ path })).toEqual({ SIZE: 'small', PORT: '80' });
    expect(() => config.env({ functions: ['job'] })).toThrow(
      'serverless.yml has no function "job". Did you mean "jobs"?',
    );
  });

  test.each([
    ["custom.size='a=b'; provider.environment.PORT=1;"],
    [{ custom: { size: 'a=b' }, 'provider.environment.PORT': 1 }],
  ])('force %j applies before variables are resolved', (force) =>
    expect(new Config({ path, force }).env({ ignoreFunctions: true })).toEqual({ SIZE: 'a=b', PORT: '1' }),
  );
});

test("a plugin's source gets all that the framework hands it, and its reason for having no value is shown", async () => {
  const whole = {
    resolve: async ({ resolveVariablesInString, isSourceFulfilled, servicePath, serviceDir }) => ({
      value: [await resolveVariablesInString('a-${self:service}'), isSourceFulfilled, servicePath === serviceDir],
    }),
  };
  const none = { resolve: () => ({ value: null, eventualErrorMessage: 'The vault is empty.' }) };
  const sources = { whole, none };
  expect((await resolve({ service: 'shop', a: '${whole:x}' }, {}, { sources })).a).toEqual(['a-shop', true, true]);
  expect((await failure({ a: '${none:x}' }, {}, { sources })).message).toContain('The vault is empty.');
});

describe('where export-env would give a secret', () => {
  async function read(custom, environment, files = {}) {
    const warnings: string[] = [];
    const main = {
      service: 'shop',
      plugins: ['serverless-stagekit'],
      provider: { name: 'aws', environment },
      custom,
      functions: { pay: { environment: { KEY: '${secrets:key}', LEVEL: 'debug' } } },
    };
    await resolveEnvironment({ cwd: service(main, files), env: {}, warn: (text) => warnings.push(text) });
    return warnings;
  }

  test('resolveEnvironment fails for ${secrets:…}, with a fallback too, and names the command that opens it', async () => {
    await expect(read({}, { KEY: "${secrets:key, 'none'}" })).rejects.toThrow(/opens no secrets.*stagekit run/);
  });

  test('it warns of a name of custom.encrypted', async () => {
    const warnings = await read({ encrypted: { KEY: '${secrets:key}', OTHER: 'x' } }, { KEY: 'placeholder' });
    expect(warnings).toEqual([expect.stringMatching(/custom\.encrypted.*: KEY\. /)]);
  });

  test('it warns of a live value', async () => {
    const warnings = await read({ encryption: { live: { FLAG: 'ssm:/flag' } } }, {});
    expect(warnings).toEqual([expect.stringContaining('not fetched: FLAG.')]);
  });

  test("it warns of a stand-in for another function's secret", async () => {
    const warnings = await read({ encryption: { transparent: true } }, {}, { '.env.local': 'KEY=mine\nLEVEL=info' });
    expect(warnings).toEqual([expect.stringContaining("a function's secret: KEY.")]);
  });

  test('it says nothing of secrets that the environment does not have', async () => {
    expect(await read({ encryption: { transparent: true } }, { PORT: 80 })).toEqual([]);
  });
});
