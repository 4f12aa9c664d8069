import { functionFaults } from './functions';

const MEGABYTE = 1024 * 1024;
const zip = (files: string[], unzipped = 1, bytes = 1) => ({
  name: 'shop.zip',
  digest: '',
  files: new Set(files),
  unzippedBytes: unzipped * MEGABYTE,
  bytes: bytes * MEGABYTE,
});

function faults(Properties, own, layer?) {
  const zips = new Map([['Api', own], ...(layer ? [['Tools', layer] as const] : [])]);
  const resources = new Map([['Api', { Type: 'AWS::Lambda::Function', Properties }]]);
  return functionFaults(resources, zips).map(({ rule, severity }) => `${severity} ${rule}`);
}

const HANDLERS = [
  ['nodejs22.x', './src/api.main', 'src/api.mjs'],
  ['nodejs22.x', 'v1.2/api.routes.get', 'v1.2/api.js'],
  ['nodejs22.x', 'src/api.main', 'src/api/index.js'],
  ['python3.13', 'src.api.main', 'src/api.py'],
  ['python3.13', 'src/api.main', 'src/api/__init__.py'],
  ['ruby3.3', 'src/api.Shop::Api.main', 'src/api.rb'],
  ['provided.al2023', 'anything', 'bootstrap'],
];

test.each(HANDLERS)('%s finds %s in %s', (Runtime, Handler, file) => {
  expect(faults({ Runtime, Handler }, zip([file]))).toEqual([]);
});

test.each(HANDLERS)('%s does not find %s in a source that was not built', (Runtime, Handler) => {
  expect(faults({ Runtime, Handler }, zip(['src/api.ts']))).toEqual(['error handler-missing']);
});

test("a handler may be in one of the service's layers", () => {
  const properties = { Runtime: 'python3.13', Handler: 'wrap.main', Layers: [{ Ref: 'Tools' }] };
  expect(faults(properties, zip([]), zip(['python/wrap.py']))).toEqual([]);
});

test("a handler that may be in someone else's layer is only a warning", () => {
  expect(faults({ Runtime: 'nodejs22.x', Handler: 'wrap.main', Layers: ['arn:layer'] }, zip([]))).toEqual([
    'warning handler-missing',
  ]);
});

test.each([
  [250, []],
  [251, ['error zip-too-large']],
])('a function and its layers that unzip to %d MB give %j', (total, expected) => {
  expect(faults({ Layers: [{ Ref: 'Tools' }] }, zip([], 150), zip([], total - 150))).toEqual(expected);
});

test('a zip that only S3 can hand to Lambda is a warning', () => {
  expect(faults({}, zip([], 100, 51))).toEqual(['warning zip-large']);
});

test('a list is no value of a variable, and a reference is one', () => {
  const Variables = { HOSTS: ['a', 'b'], TABLE: { Ref: 'Orders' } };
  expect(faults({ Environment: { Variables } }, zip([]))).toEqual(['error variable-not-text']);
});
