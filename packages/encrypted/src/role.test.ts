import { addStatements, statementsFor } from './role';

const added = statementsFor('key-arn', []);
const grant = { Effect: 'Allow', Action: ['kms:Decrypt'], Resource: ['key-arn'] };

test.each([
  [{}, { iam: { role: { statements: [grant] } } }],
  [{ iamRoleStatements: ['old'] }, { iamRoleStatements: ['old', grant] }],
  [{ iam: { role: { name: 'n', statements: ['new'] } } }, { iam: { role: { name: 'n', statements: ['new', grant] } } }],
  [
    { iam: { role: { name: 'n' } }, iamRoleStatements: ['old'] },
    { iam: { role: { name: 'n' } }, iamRoleStatements: ['old', grant] },
  ],
])('the statement goes where the host reads %j', (written, expected) => {
  const provider = { name: 'aws', ...written };
  expect(addStatements({ provider, functions: { api: {}, job: { role: 'Own' } } }, added)).toEqual([
    'functions.job.role',
  ]);
  expect(provider).toEqual({ name: 'aws', ...expected });
});

test.each([
  [{ role: 'Own' }, 'provider.role'],
  [{ iam: { role: 'Own' } }, 'provider.iam.role'],
  [{ iam: { role: { 'Fn::GetAtt': ['Own', 'Arn'] } } }, 'provider.iam.role'],
])('the custom role %j is named and left alone', (written, place) => {
  const provider = { name: 'aws', ...structuredClone(written) };
  expect(addStatements({ provider, functions: {} }, added)).toEqual([place]);
  expect(provider).toEqual({ name: 'aws', ...written });
});

test('live values are granted on exactly their resources, each once', () => {
  const parameter = 'arn:aws:ssm:eu-west-1:123456789012:parameter/a';
  const secret = 'arn:aws:secretsmanager:eu-west-1:123456789012:secret:db';
  const local = (service, rest) => ({
    'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${rest}`,
  });
  const live = [
    ...['/a/b', '/a/b:2', 'bare', parameter, `${parameter}:3`].map((id) => `ssm:${id}`),
    ...['db#user', 'db#password', secret, `${secret}-AbC123`].map((id) => `secretsmanager:${id}`),
  ];
  expect(statementsFor(undefined, live).map(({ Action, Resource }) => [Action, Resource])).toEqual([
    [['ssm:GetParameters'], [local('ssm', 'parameter/a/b'), local('ssm', 'parameter/bare'), parameter]],
    [
      ['secretsmanager:GetSecretValue'],
      [local('secretsmanager', 'secret:db-??????'), `${secret}-??????`, `${secret}-AbC123`],
    ],
  ]);
});

test('a parameter that stands for a secret gets the right to that secret too', () => {
  const statements = statementsFor(undefined, ['ssm:/aws/reference/secretsmanager/shop/db#password']);
  expect(statements[1]).toEqual({
    Effect: 'Allow',
    Action: ['secretsmanager:GetSecretValue'],
    Resource: [
      { 'Fn::Sub': 'arn:${AWS::Partition}:secretsmanager:${AWS::Region}:${AWS::AccountId}:secret:shop/db-??????' },
    ],
  });
});
