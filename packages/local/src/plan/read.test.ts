import type { EnvironmentPipeline, Serverless } from '@stagekit/core/internal';
import type { Config } from '../config';
import { resolveEnvironment } from './environment';
import { planOf } from './read';
import { stackOf } from './service';

const naming = { ...require('serverless/lib/plugins/aws/lib/naming'), getStackName: () => 'shop-dev' };
const ENDPOINT = 'http://127.0.0.1:1';
const QUEUE = { Type: 'AWS::SQS::Queue' };
const arn = (id: string) => ({ 'Fn::GetAtt': [id, 'Arn'] });

interface Given {
  events?: object[];
  Resources?: object;
  resources?: object;
  local?: Partial<Config>;
  plugins?: string[];
  custom?: object;
}

function stack({ events, Resources, resources, local, ...rest }: Given) {
  const service = {
    provider: {},
    functions: { work: { name: 'shop-dev-work', events } },
    resources: { Resources, ...resources },
    ...rest,
  };
  const serverless = { service, getProvider: () => ({ naming, getRegion: () => 'eu-west-1' }) };
  const pipeline = { has: () => true } as unknown as EnvironmentPipeline;
  return stackOf(serverless as unknown as Serverless, pipeline, { parameters: {}, ...local } as Config, ENDPOINT);
}
const plan = (given: Given) => planOf(stack(given), { parameters: {}, seed: {}, ...given.local }, '/shop');
const made = (given: Given) => plan(given).resources.map(({ logicalId, name }) => `${logicalId} ${name}`);

test("implied resources have the framework's logical ids", () => {
  const events = [
    { sns: 'sales' },
    { s3: 'my-files' },
    { eventBridge: { eventBus: 'orders', pattern: { source: ['a'] } } },
  ];
  expect(made({ events })).toEqual([
    'SNSTopicSales sales',
    'S3BucketMyfiles my-files',
    'OrdersEventBridgeEventBus orders',
    'Shopdevworkrule3EventBridgeRule orders|shop-dev-work-rule-3',
  ]);
});

test('a generated name fits its service, and is the same in every run', () => {
  const Resources = { ['Long'.repeat(30)]: { Type: 'AWS::S3::Bucket' } };
  expect(plan({ Resources }).resources[0].name).toMatch(/^shop-dev-longlong[a-z]{37}-[\da-f]{8}$/);
  expect(made({ Resources })).toEqual(made({ Resources }));
});

test('a queue that an event names by ARN is made, as FIFO if its name says so', () => {
  expect(plan({ events: [{ sqs: 'arn:aws:sqs:us-east-1:999999999999:jobs.fifo' }] }).resources).toMatchObject([
    { name: 'jobs.fifo', settings: { attributes: { FifoQueue: 'true' } } },
  ]);
});

test("an extension changes an event's mapping", () => {
  const resources = { extensions: { WorkEventSourceMappingSQSJobs: { Properties: { BatchSize: 2 } } } };
  expect(
    plan({ events: [{ sqs: { arn: arn('Jobs') } }], Resources: { Jobs: QUEUE }, resources }).mappings,
  ).toMatchObject([{ batchSize: 2 }]);
});

test('a disabled event is not delivered', () => {
  expect(
    plan({ events: [{ sqs: { arn: arn('Jobs'), enabled: false } }], Resources: { Jobs: QUEUE } }).mappings,
  ).toEqual([]);
});

test('a source whose add-on is listed is left to it, and its topic is still made', () => {
  expect(plan({ events: [{ sns: 'sales' }], plugins: ['serverless-offline-sns'] })).toMatchObject({
    subscriptions: [],
    resources: [{ name: 'sales' }],
    notices: ['The sns events of "work" are left to serverless-offline-sns.'],
  });
});

test('a resource whose condition is false is neither made nor listed', () => {
  const Resources = {
    Jobs: { ...QUEUE, Condition: 'Never' },
    Users: { Type: 'AWS::Cognito::UserPool', Condition: 'Never' },
  };
  expect(plan({ Resources, resources: { Conditions: { Never: { 'Fn::Equals': [1, 2] } } } })).toMatchObject({
    resources: [],
    notices: [],
  });
});

test('a property without local meaning may name what is not local', () => {
  const Resources = {
    Key: { Type: 'AWS::KMS::Key' },
    Jobs: { ...QUEUE, Properties: { KmsMasterKeyId: { Ref: 'Key' } } },
  };
  expect(plan({ Resources })).toMatchObject({
    resources: [{ logicalId: 'Jobs' }],
    notices: ['These resources are not local:\n  - AWS::KMS::Key: Key'],
  });
});

test('a target that is not local is named', () => {
  const Properties = {
    ScheduleExpression: 'rate(1 hour)',
    Targets: [{ Arn: 'arn:aws:states:eu-west-1:1:stateMachine:a' }],
  };
  expect(plan({ Resources: { Rule: { Type: 'AWS::Events::Rule', Properties } } }).notices).toEqual([
    'Nothing is delivered to arn:aws:states:eu-west-1:1:stateMachine:a, which is not local.',
  ]);
});

test('all faults come together, each with its place', () => {
  const events = [
    { sns: { topicName: 'a', filterPolicy: { shop: 'north' } } },
    { sqs: { arn: { 'Fn::ImportValue': 'jobs' } } },
  ];
  expect(() => plan({ events })).toThrow(
    /the sns event of "work": In the pattern, "shop"[^]*the sqs event of "work".*imports: \{ "jobs": <value> \}/,
  );
});

test('a name that depends on itself is refused', () => {
  const Resources = { Jobs: { ...QUEUE, Properties: { QueueName: '#{Jobs.QueueName}' } } };
  expect(() => plan({ Resources })).toThrow('The name of Jobs depends on itself');
});

test('a seed for an unknown logical id is refused with a hint', () => {
  const given = { Resources: { Files: { Type: 'AWS::S3::Bucket' } }, local: { seed: { Fils: 'files' } } };
  expect(() => plan(given)).toThrow('seed.Fils: No table or bucket has this logical id. Did you mean "Files"?');
});

describe('an environment', () => {
  const Resources = {
    Jobs: { ...QUEUE, Properties: { QueueName: 'jobs' } },
    Users: { Type: 'AWS::Cognito::UserPool' },
    Login: { Type: 'AWS::SecretsManager::Secret', Properties: { SecretString: '{"user":"ann"}' } },
  };

  test("takes export-env's maps only for what is not local", () => {
    const custom = { 'export-env': { refMap: { Jobs: 'other', Users: 'pool' }, importValueMap: { name: 'imported' } } };
    const variables = { A: { Ref: 'Jobs' }, B: { Ref: 'Users' }, C: { 'Fn::ImportValue': 'name' } };
    expect(resolveEnvironment(variables, stack({ Resources, custom }), jest.fn())).toEqual({
      A: `${ENDPOINT}/123456789012/jobs`,
      B: 'pool',
      C: 'imported',
    });
  });

  test('goes without a variable that is not local, and says so', () => {
    const warn = jest.fn();
    expect(resolveEnvironment({ POOL: { Ref: 'Users' } }, stack({ Resources }), warn)).toEqual({});
    expect(warn).toHaveBeenCalledWith(
      expect.stringContaining('POOL is left unset. Users (AWS::Cognito::UserPool) is not local.'),
    );
  });

  test('has its dynamic references filled in', () => {
    const variables = {
      A: { 'Fn::Sub': '{{resolve:secretsmanager:${Login}:SecretString:user}}' },
      B: '{{resolve:ssm:/colour}}',
    };
    const local = { parameters: { '/colour': 'teal' } };
    expect(resolveEnvironment(variables, stack({ Resources, local }), jest.fn())).toEqual({ A: 'ann', B: 'teal' });
  });
});

describe('beside something that is not local', () => {
  const others = { Jobs: QUEUE, Role: { Type: 'AWS::IAM::Role' }, Flow: { Type: 'AWS::StepFunctions::StateMachine' } };
  const ruled = (...Targets: object[]) =>
    plan({
      Resources: {
        ...others,
        Route: { Type: 'AWS::Events::Rule', Properties: { EventPattern: { source: ['a'] }, Targets } },
      },
    });
  const toJobs = { arn: expect.stringContaining('Jobs') };

  test('a target that has a role gets its events', () => {
    expect(ruled({ Arn: arn('Jobs'), RoleArn: arn('Role') }).rules).toMatchObject([{ targets: [toJobs] }]);
  });

  test("a rule's other targets get their events", () => {
    const { rules, notices } = ruled({ Arn: { Ref: 'Flow' } }, { Ref: 'AWS::NoValue' }, { Arn: arn('Jobs') });
    expect(rules).toMatchObject([{ targets: [toJobs] }]);
    expect(notices).toContainEqual(expect.stringContaining('leaves out Targets[0] of Route'));
  });

  test("a topic's other subscriptions get their messages", () => {
    const Subscription = [
      { Protocol: 'https', Endpoint: { 'Fn::Sub': 'https://${HttpApi}.example.com' } },
      { Protocol: 'sqs', Endpoint: arn('Jobs') },
    ];
    const Resources = { ...others, News: { Type: 'AWS::SNS::Topic', Properties: { Subscription } } };
    expect(plan({ Resources }).subscriptions).toMatchObject([{ target: toJobs.arn }]);
  });
});
