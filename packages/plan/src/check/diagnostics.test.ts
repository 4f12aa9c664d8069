import { setFlagsFromString } from 'node:v8';
import { CompositeEngine, TemplateContent } from '@aws/cloudformation-validate';
import { faultsOf, requestFor } from './diagnostics';
import { templateFaults } from './templates';

setFlagsFromString('--wasm-tiering-budget=200000000');
const engine = new CompositeEngine();
afterAll(() => engine.free());

function faults(template, now = '2026-12-01') {
  const { json, config } = requestFor(template, {}, 'shop-dev', 'us-east-1');
  return faultsOf(engine.validateTemplate(new TemplateContent(json), config).diagnostics, '', new Date(now));
}

const withFunction = (properties) => ({
  Resources: {
    Api: {
      Type: 'AWS::Lambda::Function',
      Properties: {
        Role: 'arn:aws:iam::111122223333:role/api',
        Handler: 'api.main',
        Runtime: 'nodejs24.x',
        Code: { S3Bucket: 'shop', S3Key: 'shop.zip' },
        ...properties,
      },
    },
  },
});

test('advice on style is left out', () => {
  expect(faults(withFunction({}))).toEqual([]);
});

test('a retired runtime is a warning', () => {
  expect(faults(withFunction({ Runtime: 'nodejs16.x' }))).toMatchObject([{ severity: 'warning' }]);
});

test('a retired runtime is an error once Lambda refuses to create it', () => {
  expect(faults(withFunction({ Runtime: 'nodejs16.x' }), '2030-01-01')).toMatchObject([{ severity: 'error' }]);
});

test('a wrong reference names the nearest resource', () => {
  expect(faults(withFunction({ Description: { Ref: 'Apy' } }))).toMatchObject([
    { message: `'Apy' is not a resource or a parameter. Did you mean "Api"?` },
  ]);
});

test("a fault in a variable does not quote the variable's value", () => {
  const found = faults(withFunction({ Environment: { Variables: { KEY: '{{resolve:ssm-secure:hunter2}}' } } }));
  expect(found).not.toEqual([]);
  expect(JSON.stringify(found)).not.toContain('hunter2');
});

test('the validator never sees the value of a NoEcho parameter', () => {
  const template = { Parameters: { Pin: { Type: 'String', NoEcho: 'true', Default: 'hunter2' } } };
  expect(JSON.stringify(requestFor(template, { Pin: 'hunter3' }, 'shop-dev', 'us-east-1'))).not.toContain('hunter');
});

test('more than 500 resources are an error', () => {
  const Resources = Object.fromEntries(
    Array.from({ length: 501 }, (_, n) => [`Queue${n}`, { Type: 'AWS::SQS::Queue' }]),
  );
  expect(faults({ Resources })).toMatchObject([{ severity: 'error', message: expect.stringContaining('501') }]);
});

test.each([
  ['template-too-large', { Metadata: { Note: 'x'.repeat(1024 * 1024) } }],
  ['parameter-missing', { Parameters: { Size: { Type: 'Number' } } }],
  ['transform', { Transform: 'AWS::LanguageExtensions' }],
])('%s is found without the validator', (rule, template) => {
  const stacks = { after: { templates: new Map([['', template]]) } };
  expect(templateFaults({ template, parameters: {} } as never, stacks as never)).toMatchObject([{ rule }]);
});
