import { faultsOf, slipsOf, type Subject } from './check';
import { declarationsOf } from './declarations';
import { faultOf } from './value';

const declared = (schema: object) => declarationsOf(schema, 'serverless.yml');

test.each([
  ['integer', ['0', '-12'], ['1.5', '1e3', ' 1', '0x10', '']],
  ['number', ['1.5', '-.5', '1e3'], ['1,5', 'NaN', 'Infinity']],
  ['boolean', ['true', 'false'], ['yes', '1', 'TRUE']],
  ['port', ['1', '65535'], ['0', '65536', '80a']],
  [
    'url',
    ['https://a.example/x?y', 'postgres://u:p@h:5432/db', 'jdbc:postgresql://h/db'],
    ['localhost:3000', 'a.example', 'http://a b'],
  ],
  ['email', ['a+b@c.example'], ['a@b', 'a b@c.example']],
  ['arn', ['arn:aws:s3:::bucket', 'arn:aws-cn:iam::123456789012:role/a'], ['arn:aws:s3', 'arn:aws:iam::123:role/a']],
  ['json', ['{"a":1}', '1'], ['{a:1}']],
])('the type %s takes %j and refuses %j', (type, good, bad) => {
  const [declaration] = declared({ A: type });
  expect([...good, ...bad].filter((text) => faultOf(text, declaration) === undefined)).toEqual(good);
});

test.each([
  [{ type: 'integer', enum: [1, 2] }, '3', 'must be one of 1, 2'],
  [{ type: 'number', maximum: 5 }, '10', 'must be at most 5'],
  [{ pattern: '^[\\w\\-]+$', minLength: 4 }, 'a b', 'must have at least 4 characters, and must match ^[\\w\\-]+$'],
  [{ required: false }, '', undefined],
])('%j on %j gives: %s', (rules, text, fault) => {
  expect(faultOf(text, declared({ A: rules })[0])).toBe(fault);
});

test.each([
  [{ secrt: true }, 'Did you mean "secret"?'],
  [{ minimum: 1 }, 'minimum and maximum do nothing'],
  [{ pattern: '(' }, 'pattern cannot be read'],
])('the declaration %j is refused', (rules, message) => {
  expect(() => declared({ A: rules })).toThrow(message);
});

function subject({ files = {}, ...rest }: Partial<Subject> & { files?: Record<string, string> }): Subject {
  const loaded = Object.entries(files).map(
    ([name, value]) => [name, { value, source: { file: '.env', line: 1 }, overrode: [] }] as const,
  );
  return {
    stage: 'dev',
    loaded: new Map(loaded as never),
    injected: new Set(Object.keys(files)),
    standIns: new Set(),
    provider: {},
    functions: { api: {} },
    checkedKeys: ['api'],
    liveNames: [],
    isShipping: true,
    hasSubVariables: true,
    protectionOf: (_name, value) => ({ isEncrypted: false, isKnown: true, value }),
    placeOf: (path) => path.join('.'),
    ...rest,
  };
}

test.each([{ Ref: 'Jobs' }, '#{Jobs}', '{{resolve:ssm:/a}}'])('%j counts as set, even for a secret', (A) => {
  expect(faultsOf(declared({ A: { type: 'url', secret: true } }), subject({ provider: { A } }))).toEqual([]);
});

test('a name is required only in its stages, and is checked in all', () => {
  const schema = declared({ A: { type: 'port', stages: ['prod'] } });
  expect(faultsOf(schema, subject({}))).toEqual([]);
  expect(faultsOf(schema, subject({ stage: 'prod' }))).toEqual([expect.stringContaining('is required')]);
  expect(faultsOf(schema, subject({ files: { A: 'x' } }))).toEqual([expect.stringContaining('must be a port')]);
});

test('a value that every function overrides is not what any function gets', () => {
  expect(faultsOf(declared({ A: 'port' }), subject({ files: { A: 'x' }, functions: { api: { A: 80 } } }))).toEqual([]);
});

test('a secret that no function gets is checked, and may be plain', () => {
  const faults = faultsOf(
    declared({ A: { secret: true, minLength: 8 } }),
    subject({ files: { A: 'x' }, injected: new Set() }),
  );
  expect(faults).toEqual(['A (.env:1) must have at least 8 characters.']);
});

test('a neighbour of a name that is set is no slip, but one letter off is', () => {
  const slips = slipsOf(
    declared({ DB_HOST: 'string' }),
    subject({ files: { DB_HOST: 'a', DB_PORT: '1', DB_HOS: 'b' } }),
  );
  expect(slips).toEqual(['DB_HOS (.env:1) is not in the schema. Did you mean "DB_HOST"?']);
});
