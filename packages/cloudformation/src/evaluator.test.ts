import { StagekitError } from '@stagekit/core/internal';
import fc from 'fast-check';
import { environmentEvaluator, evaluateEnvironmentSync, serviceContext } from './index.js';
import type { Lookups } from './index.js';

const Ref = (name: string) => ({ Ref: name });
const Fn = (name: string, argument: unknown) => ({ [`Fn::${name}`]: argument });
const listed = (list: unknown) => Fn('Join', [' ', list]);

const template = {
  Parameters: {
    Given: { Type: 'String', Default: 'default' },
    Limit: { Type: 'Number', Default: 0 },
    Hosts: { Type: 'CommaDelimitedList', Default: 'a, b' },
    Previous: { Type: 'String', Default: 'default' },
    Hidden: { Type: 'String', NoEcho: true },
    Stored: { Type: 'AWS::SSM::Parameter::Value<List<String>>', Default: '/hosts' },
  },
  Mappings: { Money: { 'eu-west-1': { unit: 'EUR', free: false } } },
  Conditions: {
    Yes: Fn('Equals', [Ref('Limit'), '0']),
    No: Fn('Not', [{ Condition: 'Yes' }]),
    Both: Fn('And', [{ Condition: 'Yes' }, { Condition: 'No' }]),
    Either: Fn('Or', [{ Condition: 'No' }, { Condition: 'Yes' }]),
    Hen: Fn('Not', [{ Condition: 'Egg' }]),
    Egg: Fn('Not', [{ Condition: 'Hen' }]),
  },
  Resources: { Orders: { Type: 'AWS::DynamoDB::Table' }, Later: { Type: 'AWS::SQS::Queue' } },
};
const stackParameters = [
  { ParameterKey: 'Given', ParameterValue: 'given' },
  { ParameterKey: 'Previous', UsePreviousValue: true },
];
const context = serviceContext(
  { provider: { stackParameters }, resources: template },
  { stackName: 'shop-dev', region: 'eu-west-1' },
);

const SECRET_ARN = 'arn:aws:secretsmanager:eu-west-1:1:secret:db-AbCdEf';

function account(changes: Partial<Lookups> = {}) {
  const resources = [
    { logicalId: 'Orders', type: 'AWS::DynamoDB::Table', physicalId: 'orders' },
    { logicalId: 'Inner', type: 'AWS::CloudFormation::Stack', physicalId: 'inner-id' },
  ];
  const answers: Lookups = {
    accountId: async () => '111122223333',
    resources: async () => new Map(resources.map((one) => [one.logicalId, one])),
    exports: async () => new Map([['net-vpc', 'vpc-1']]),
    stack: async (name) => ({
      id: `id of ${name}`,
      status: 'CREATE_COMPLETE',
      parameters: { Previous: 'deployed', Hidden: '****' },
      outputs: { Url: `url of ${name}` },
      notificationArns: ['arn:1', 'arn:2'],
    }),
    attribute: async ({ physicalId }, name) => `${name} of ${physicalId}`,
    availabilityZones: async (region) => [`${region}a`, `${region}b`],
    ssmParameter: async (name) => (name === '/hosts' ? 'x,y' : `ssm ${name}`),
    secret: async ({ id, versionStage = '', versionId = '' }) =>
      id === 'text'
        ? 'hunter2 {{resolve:ssm:no}}'
        : JSON.stringify({ at: `${id}|${versionStage}|${versionId}`, port: 1 }),
    ...changes,
  };
  const asked: string[] = [];
  const recorded = Object.entries(answers).map(([name, answer]) => [
    name,
    (...question: unknown[]) => (asked.push(name), answer(...question)),
  ]);
  return { asked, evaluate: environmentEvaluator(Object.fromEntries(recorded)) };
}

const nested = (levels: number): unknown => (levels === 0 ? 'x' : Fn('Join', ['', [nested(levels - 1)]]));

test.each([
  [false, 'false'],
  [null, undefined],
  [Ref('AWS::NoValue'), undefined],
  [Fn('Sub', '${Given} ${Limit} ${AWS::StackName} ${!Given} $5'), 'given 0 shop-dev ${Given} $5'],
  [Fn('Sub', ['${Given}${x}', { Given: '${x}', x: '$&', unused: Ref('Nothing') }]), '${x}$&'],
  [listed(['a', Ref('AWS::NoValue'), 1]), 'a 1'],
  [Fn('Select', ['1', Ref('Hosts')]), 'b'],
  [listed(Fn('Split', ['|', 'a||b'])), 'a  b'],
  [Fn('FindInMap', ['Money', Ref('AWS::Region'), 'free']), 'false'],
  [Fn('FindInMap', ['Money', 'us-east-1', 'unit', { DefaultValue: 'USD' }]), 'USD'],
  [Fn('If', ['Both', Ref('Orders'), Fn('If', ['Either', 'taken', Fn('Bogus', 1)])]), 'taken'],
  [Fn('Base64', 'é'), 'w6k='],
  [listed(Fn('Cidr', ['192.168.0.0/24', 3, 5])), '192.168.0.0/27 192.168.0.32/27 192.168.0.64/27'],
  [listed(Fn('Cidr', ['2001:db8:0:100::/56', 2, 64])), '2001:db8:0:100::/64 2001:db8:0:101::/64'],
  [Fn('Length', Ref('Hosts')), '2'],
  [Fn('ToJsonString', { a: [1, Ref('Given')], b: Ref('AWS::NoValue') }), '{"a":[1,"given"]}'],
])('%j is %j without AWS', (VALUE, expected) => {
  expect(evaluateEnvironmentSync({ VALUE }, context)).toEqual({ values: { VALUE: expected }, failures: [] });
});

test.each([
  ['cn-north-1', 'aws-cn amazonaws.com.cn'],
  ['us-gov-west-1', 'aws-us-gov amazonaws.com'],
  ['us-isob-east-1', 'aws-iso-b sc2s.sgov.gov'],
])('the partition and suffix of %s', (region, VALUE) => {
  const variables = { VALUE: Fn('Sub', '${AWS::Partition} ${AWS::URLSuffix}') };
  expect(evaluateEnvironmentSync(variables, { ...context, region }).values).toEqual({ VALUE });
});

test.each([
  [Fn('Sub', '${Orders.Arn} ${AWS::StackId}'), 'arn:aws:dynamodb:eu-west-1:111122223333:table/orders id of shop-dev'],
  [Fn('GetAtt', 'Orders.Deep.Name'), 'Deep.Name of orders'],
  [Fn('GetAtt', ['Inner', 'Outputs.Url']), 'url of inner-id'],
  [Fn('ImportValue', 'net-vpc'), 'vpc-1'],
  [listed(Fn('GetAZs', '')), 'eu-west-1a eu-west-1b'],
  [listed(Ref('AWS::NotificationARNs')), 'arn:1 arn:2'],
  [Ref('Previous'), 'deployed'],
  [listed(Ref('Stored')), 'x y'],
  [Fn('Sub', '<{{resolve:ssm:/${Given}:3}}>'), '<ssm /given:3>'],
  ['{{resolve:secretsmanager:text::::}}', 'hunter2 {{resolve:ssm:no}}'],
  ['{{resolve:secretsmanager:db:SecretString:at:AWSPREVIOUS}}', 'db|AWSPREVIOUS|'],
  [`{{resolve:secretsmanager:${SECRET_ARN}:SecretString:at::v1}}`, `${SECRET_ARN}||v1`],
  ['{{resolve:secretsmanager:db:SecretString:port}}', '1'],
])('%j is %j with look-ups, and needs them', async (VALUE, expected) => {
  expect(await account().evaluate({ VALUE }, context)).toEqual({ values: { VALUE: expected }, failures: [] });
  expect(evaluateEnvironmentSync({ VALUE }, context).failures).toMatchObject([{ code: 'NEEDS_AWS' }]);
});

test.each([
  [Ref('Later'), 'Resource "Later" is missing from the deployed stack "shop-dev". Deploy it first.'],
  [Ref('Ordres'), 'Did you mean "Orders"?'],
  [Ref('AWS::Regoin'), 'Did you mean "AWS::Region"?'],
  [Ref('Hidden'), 'is NoEcho'],
  [Ref('Hosts'), 'It is a list'],
  [Fn('Jion', []), 'Did you mean "Fn::Join"?'],
  [{ getAtt: 'A.B' }, 'Did you mean "Fn::GetAtt"?'],
  [{ a: 1, b: 2 }, 'It is a map'],
  [listed([['a']]), 'Fn::Join takes text'],
  [listed([null]), 'null or missing'],
  [Fn('Select', [2, ['a', 'b']]), 'no index 2 in a list of 2'],
  [Fn('FindInMap', ['Money', 'eu-west-2', 'unit']), 'Mappings.Money has no "eu-west-2"'],
  [Fn('ImportValue', 'net-vpx'), 'Did you mean "net-vpc"?'],
  [Fn('If', ['Hen', 1, 2]), 'cycle: Hen -> Egg -> Hen'],
  [Fn('If', ['Yse', 1, 2]), 'no condition "Yse"'],
  [Fn('Cidr', ['10.0.0.0/24', 3, 7]), 'cannot fit'],
  ['{{resolve:ssm-secure:/x}}', 'refuses ssm-secure'],
  ['{{resolve:secretsmanager:text:SecretString:key}}', 'is not a JSON object'],
  ['{{resolve:secretsmanager:db:SecretString:key}}', 'has no key "key"'],
])('%j fails alone: %s', async (BAD, cause) => {
  const result = await account().evaluate({ BAD, FINE: 'x' }, context);
  expect(result).toEqual({
    values: { FINE: 'x' },
    failures: [{ name: 'BAD', code: 'UNRESOLVABLE_VALUE', cause: expect.stringContaining(cause) }],
  });
  expect(result.failures[0].cause).not.toContain('hunter2');
});

test('100 levels are evaluated; more are refused, as is text that doubles on each', () => {
  let doubling: unknown = 'x';
  for (let level = 0; level < 40; level++) doubling = Fn('Join', ['', [doubling, doubling]]);
  expect(evaluateEnvironmentSync({ A: nested(100), B: nested(101), C: doubling }, context)).toMatchObject({
    values: { A: 'x' },
    failures: [{ cause: 'It is nested more than 100 levels deep.' }, { cause: 'It grows past 1 MB.' }],
  });
});

test('the maps stand in for AWS, also with an empty value', () => {
  const overrides = { refMap: { Orders: '' }, getAttMap: { Db: { 'Endpoint.Port': 0 } }, importValueMap: { x: 'y' } };
  const variables = { A: Fn('Sub', '${Orders}:${Db.Endpoint.Port}'), B: Fn('ImportValue', 'x') };
  expect(evaluateEnvironmentSync(variables, { ...context, overrides }).values).toEqual({ A: ':0', B: 'y' });
});

test('independent look-ups all start before any is answered, and none is repeated', async () => {
  let answer!: (id: string) => void;
  const held = new Promise<string>((resolve) => (answer = resolve));
  const { asked, evaluate } = account({ accountId: () => held, resources: async () => (await held, new Map()) });
  const variables = { A: listed([Fn('GetAtt', 'Orders.Arn'), Fn('ImportValue', 'net-vpc')]), B: Ref('Inner') };
  const evaluation = evaluate(variables, context);
  await new Promise(setImmediate);
  expect(asked).toEqual(['resources', 'accountId', 'exports']);
  answer('1');
  await evaluation;
  await evaluate(variables, context);
  expect(asked).toHaveLength(3);
});

test('a failed look-up fails the variables that need it, with its code', async () => {
  const { asked, evaluate } = account({
    resources: () => Promise.reject(new StagekitError('AWS_ACCESS_DENIED', 'No.')),
  });
  const { failures } = await evaluate({ A: Ref('Orders'), B: Ref('Inner'), C: 'x' }, context);
  expect(failures).toEqual(['A', 'B'].map((name) => ({ name, code: 'AWS_ACCESS_DENIED', cause: 'No.' })));
  expect(asked).toEqual(['resources']);
});

test('any expression gives text or a failure, and never a stringified object', async () => {
  const functions = 'And Base64 Cidr Equals FindInMap GetAtt GetAZs If ImportValue Join Length Not Select Split Sub';
  const key = fc.constantFrom('Ref', 'Condition', 'constructor', ...functions.split(' ').map((name) => `Fn::${name}`));
  const leaf = fc.constantFrom(
    '',
    ',',
    0,
    1,
    true,
    null,
    'Yes',
    'Hosts',
    'Money',
    'toString',
    'AWS::NoValue',
    '${Hosts}',
  );
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.array(tie('expression'), { maxLength: 3 }),
      fc.tuple(key, tie('expression')).map(([name, argument]) => ({ [name]: argument })),
    ),
  }));
  const { evaluate } = account();
  await fc.assert(
    fc.asyncProperty(expression, async (VALUE) => {
      const { values } = await evaluate({ VALUE }, context);
      expect(values.VALUE ?? '').not.toMatch(/undefined|\[object|function/);
    }),
    { numRuns: 2000 },
  );
});
