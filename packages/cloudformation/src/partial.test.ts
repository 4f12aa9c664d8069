import { partialEvaluator } from './partial';

const template = {
  Parameters: { Size: { Type: 'Number', Default: 2 }, Unknown: { Type: 'String' } },
  Mappings: { Names: { eu: { queue: 'jobs' } } },
  Conditions: {
    IsBig: { 'Fn::Equals': [{ Ref: 'Size' }, '2'] },
    IsOpen: { 'Fn::Equals': [{ Ref: 'Unknown' }, 'yes'] },
    Circle: { 'Fn::Not': [{ Condition: 'Circle' }] },
  },
};
const evaluator = (more = {}) => partialEvaluator({ stackName: 'shop-dev', region: 'eu-west-1', template, ...more });

test.each([
  ['a parameter', { Ref: 'Size' }, '2'],
  ['a mapping', { 'Fn::FindInMap': ['Names', 'eu', 'queue'] }, 'jobs'],
  ['a branch that is a map', { 'Fn::If': ['IsBig', { Size: 1 }, 'small'] }, { Size: '1' }],
  ['AWS::NoValue', { A: { Ref: 'AWS::NoValue' }, B: [{ Ref: 'AWS::NoValue' }] }, { B: [] }],
  ['an item beside unknown ones', { 'Fn::Select': [1, [{ Ref: 'Jobs' }, 'b']] }, 'b'],
  ['a dotted attribute', { 'Fn::GetAtt': 'Db.Endpoint.Port' }, { 'Fn::GetAtt': ['Db', 'Endpoint.Port'] }],
  ['an escape', { 'Fn::Sub': '${!literal}-${AWS::Region}' }, '${literal}-eu-west-1'],
])('%s is resolved', (_, written, expected) => {
  expect(evaluator().value(written)).toEqual(expected);
});

test('Fn::Sub and Fn::Join of the same text are equal', () => {
  const sub = { 'Fn::Sub': ['${Jobs.Arn}:${AWS::Region}:${end}', { end: 'x' }] };
  const join = { 'Fn::Join': [':', [{ 'Fn::GetAtt': ['Jobs', 'Arn'] }, { 'Fn::Join': [':', ['eu-west-1', 'x']] }]] };
  const expected = { 'Fn::Join': ['', [{ 'Fn::GetAtt': ['Jobs', 'Arn'] }, ':eu-west-1:x']] };
  expect(evaluator().value(sub)).toEqual(expected);
  expect(evaluator().value(join)).toEqual(expected);
});

test('a function of something unknown is left, and not guessed', () => {
  const written = { 'Fn::Select': ['0', { 'Fn::Split': [':', { Ref: 'Jobs' }] }] };
  expect(evaluator().value(written)).toEqual(written);
});

test('a condition that needs an unknown value is neither true nor false', () => {
  expect(evaluator().condition('IsOpen')).toEqual(expect.any(String));
  expect(evaluator({ parameters: { Unknown: 'yes' } }).condition('IsOpen')).toBe(true);
});

test('a condition that refers to itself ends', () => {
  expect(evaluator().condition('Circle')).toEqual(expect.any(String));
});
