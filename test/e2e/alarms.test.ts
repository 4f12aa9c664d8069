import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { CloudWatch } from '@aws-sdk/client-cloudwatch';
import { SNS } from '@aws-sdk/client-sns';
import { createService, errorAnswer, jsonAnswer, type Call, type Service } from '../bed';

const plugins = ['serverless-stagekit/alarms'];
const provider = { region: 'eu-west-1', deploymentMethod: 'direct' };
const BILLING_STACK = 'shop-dev-billing-eu-west-1';
const billing = (threshold: number) => ({ threshold, email: 'owner@example.com' });
const stackOf = ({ body }: Call) => new URLSearchParams(body).get('StackName');

async function stackNames({ aws }: Service, region: string) {
  const { Stacks = [] } = await aws.client(CloudFormation, region).describeStacks({});
  return Stacks.flatMap(({ StackName, StackStatus }) => (StackStatus === 'DELETE_COMPLETE' ? [] : StackName)).sort();
}

async function deployedTemplate({ aws }: Service, StackName: string, region: string) {
  return JSON.parse((await aws.client(CloudFormation, region).getTemplate({ StackName })).TemplateBody!);
}

test('the example packages its alarms without a call or a warning', async () => {
  const service = await createService({ example: 'alarms' });
  expect((await service.sls('package --stage production')).output).not.toContain('Warning');
  const { Resources } = service.template();
  const alarms = Object.keys(Resources).filter((id) => Resources[id].Type === 'AWS::CloudWatch::Alarm');
  const summary = (id: string) => {
    const { AlarmName, MetricName, Statistic, ExtendedStatistic, Threshold, Dimensions } = Resources[id].Properties;
    return [
      id,
      AlarmName?.replace('shop-production-', ''),
      MetricName,
      Statistic ?? ExtendedStatistic,
      Threshold,
      Dimensions?.map(({ Value }) => Value),
    ];
  };
  const [products, checkout, http] = ['ProductsLambdaFunction', 'CheckoutLambdaFunction', 'HttpApi'].map((Ref) => [
    { Ref },
  ]);
  const [age, jobs] = ['ApproximateAgeOfOldestMessage', [{ 'Fn::GetAtt': ['Jobs', 'QueueName'] }]];
  const rest = ['production-shop', 'production'];
  expect(alarms.map(summary)).toEqual([
    ['ProductsFunctionErrorsAlarm', 'products-Errors', 'Errors', 'Sum', 1, products],
    ['ProductsFunctionThrottlesAlarm', 'products-Throttles', 'Throttles', 'Sum', 1, products],
    ['CheckoutFunctionErrorsAlarm', 'checkout-Errors', 'Errors', 'Sum', 1, checkout],
    ['CheckoutFunctionTimeoutsAlarm', 'checkout-Timeouts', 'TimeoutsCheckoutLambdaFunction', 'Sum', 1, []],
    ['CheckoutDeclinedAlarm', 'checkout-declined', 'DeclinedCheckoutLambdaFunction', 'Sum', 0, []],
    ['CheckoutFunctionErrorRateAlarm', 'checkout-ErrorRate', undefined, undefined, 0.02, undefined],
    ['CheckoutFunctionDurationAlarm', 'checkout-Duration', 'Duration', 'p99', 2000, checkout],
    ['AlertsRestApiErrorRateAlarm', 'RestApi-5XXError', '5XXError', 'Average', 0.02, rest],
    ['AlertsRestApiLatencyAlarm', 'RestApi-Latency', 'Latency', 'p95', 1500, rest],
    ['AlertsHttpApiErrorRateAlarm', 'HttpApi-5xx', '5xx', 'Average', 0.02, http],
    ['AlertsHttpApiLatencyAlarm', 'HttpApi-Latency', 'Latency', 'p95', 1500, http],
    ['AlertsJobsOldestMessageAlarm', `Jobs-${age}`, age, 'Maximum', 600, jobs],
    ['AlertsFloodMetricAlarm', undefined, 'NumberOfMessagesSent', 'Sum', 10_000, jobs],
  ]);
  expect(Resources.CheckoutFunctionErrorsAlarm.Properties.AlarmActions).toEqual([
    { Ref: 'AwsAlertsAlarm' },
    { Ref: 'Pager' },
  ]);
  expect(Resources.AlertsDashboard.Properties.DashboardBody).toContain('"FunctionName","shop-production-checkout"');
  expect(service.aws.calls).toEqual([]);
});

test('the example with an external stack deploys its alarms and its dashboard there', async () => {
  const service = await createService({ example: 'alarms-external', aws: true });
  expect((await service.sls('deploy --stage production')).output).not.toContain('Warning');
  const { Resources } = await deployedTemplate(service, 'shop-production-alerts', 'us-east-1');
  expect(Resources.CheckoutUnusualTrafficAlarm.Properties).toHaveProperty('ThresholdMetricId');
  expect(Resources).toHaveProperty('AlertsDashboard');
  expect(service.template().Resources).not.toHaveProperty('CheckoutFunctionErrorsAlarm');
});

test('a queue that a later plugin adds gets its alarm', async () => {
  const plugin = `module.exports = class {
    constructor({ service }) {
      const add = () => (service.resources = { Resources: { Late: { Type: 'AWS::SQS::Queue' } } });
      this.hooks = { 'after:package:compileEvents': add };
    }
  };`;
  const config = { plugins: ['serverless-stagekit/alarms', './late.js'], custom: { alerts: { queues: true } } };
  const service = await createService({ config, files: { 'late.js': plugin } });
  await service.sls('package');
  expect(service.template().Resources).toHaveProperty('AlertsLateOldestMessageAlarm');
});

test('deploy keeps the external and billing stacks current, also from a package, and remove removes them', async () => {
  const service = await createService({ aws: true });
  const deploymentRole = `arn:aws:iam::${service.aws.id}:role/deployer`;
  const configure = (alerts: object) =>
    service.configure({
      plugins: ['serverless-stagekit'],
      provider: { ...provider, iam: { deploymentRole } },
      custom: {
        alerts: {
          externalStack: { stackTags: { team: 'web' } },
          topics: { alarm: { Ref: 'Pager' } },
          alarms: ['functionErrors'],
          ...alerts,
        },
      },
      resources: { Resources: { Pager: { Type: 'AWS::SNS::Topic', Properties: { TopicName: 'pager' } } } },
    });
  configure({ billing: billing(20) });
  await service.sls('package --package out');
  expect((await service.sls('deploy --package out')).output).toMatch(/confirms the mail.*billing alerts/);
  const [external] = (
    await service.aws.client(CloudFormation, 'eu-west-1').describeStacks({ StackName: 'shop-dev-alerts' })
  ).Stacks!;
  expect(Object.fromEntries(external.Parameters!.map((one) => [one.ParameterKey, one.ParameterValue]))).toEqual({
    ApiLambdaFunction: 'shop-dev-api',
    Pager: `arn:aws:sns:eu-west-1:${service.aws.id}:pager`,
  });
  expect(external.RoleARN).toBe(deploymentRole);
  expect(external.Tags).toContainEqual({ Key: 'team', Value: 'web' });
  expect((await service.aws.client(SNS).listSubscriptions({})).Subscriptions).toMatchObject([
    { Endpoint: 'owner@example.com' },
  ]);

  // Too large to send inline.
  const long = Array.from({ length: 50 }, (_, n) => [
    `long${n}`,
    {
      namespace: 'Shop',
      metricName: 'Sales',
      alarmDescription: 'x'.repeat(1000),
      statistic: 'Sum',
      period: 60,
      threshold: n,
      comparisonOperator: 'LessThanThreshold',
    },
  ]);
  configure({ billing: billing(50), metrics: Object.fromEntries(long) });
  await service.sls('deploy');
  expect(service.aws.calls).toContainEqual(expect.objectContaining({ caller: 'alarms', action: 'PutObject' }));
  expect(Object.keys((await deployedTemplate(service, 'shop-dev-alerts', 'eu-west-1')).Resources)).toHaveLength(51);
  expect((await deployedTemplate(service, BILLING_STACK, 'us-east-1')).Resources.BillingAlarm.Properties).toMatchObject(
    {
      MetricName: 'EstimatedCharges',
      Threshold: 50,
    },
  );

  await service.sls('remove');
  expect([await stackNames(service, 'eu-west-1'), await stackNames(service, 'us-east-1')]).toEqual([[], []]);
});

test('a billing stack goes with its setting; injected denials and failures, and a stack of others, are handled', async () => {
  const service = await createService({ aws: true });
  const deploy = (alerts: object, fails = false) => {
    service.configure({ plugins, provider, functions: {}, custom: { alerts } });
    return service.sls('deploy', { fails });
  };
  const end = service.aws.intercept(async (call, forward) => {
    if (stackOf(call) !== BILLING_STACK) return undefined;
    if (call.action === 'DescribeStackEvents') {
      const event =
        '<LogicalResourceId>BillingTopic</LogicalResourceId><ResourceStatus>CREATE_FAILED</ResourceStatus><ResourceStatusReason>No topics</ResourceStatusReason>';
      return {
        body: `<R><DescribeStackEventsResult><StackEvents><member>${event}</member></StackEvents></DescribeStackEventsResult></R>`,
      };
    }
    const answer = await forward(call);
    return { ...answer, body: String(answer.body).replace('CREATE_COMPLETE', 'ROLLBACK_COMPLETE') };
  });
  expect((await deploy({ billing: billing(20) }, true)).output).toContain('ROLLBACK_COMPLETE. BillingTopic: No topics');
  end();

  await deploy({});
  expect(await stackNames(service, 'us-east-1')).toEqual([]);

  const TemplateBody = JSON.stringify({ Resources: { Theirs: { Type: 'AWS::SNS::Topic' } } });
  await service.aws.client(CloudFormation).createStack({ StackName: BILLING_STACK, TemplateBody });
  expect((await deploy({ billing: billing(20) }, true)).output).toContain("is not this service's billing alarm");

  service.aws.intercept((call) => call.caller === 'alarms' && errorAnswer(call, 'AccessDenied'));
  service.configure({ plugins, provider, functions: {}, custom: { alerts: {} } });
  await service.sls('remove');
});

test('sls alarms lists firing ones first and gates on them, with the stacks’ resource lists injected', async () => {
  const service = await createService({
    aws: true,
    config: { plugins, provider, custom: { alerts: { billing: billing(20) } } },
  });
  const many = Array.from({ length: 100 }, (_, n) => `gone${n}`);
  const stacks = { 'shop-dev': ['calm', ...many, 'on-fire'], [BILLING_STACK]: ['costs'] };
  service.aws.intercept((call) => {
    if (call.action !== 'ListStackResources' || !(stackOf(call)! in stacks)) return undefined;
    const members = stacks[stackOf(call)!].map(
      (name) =>
        `<member><LogicalResourceId>${name}</LogicalResourceId><PhysicalResourceId>${name}</PhysicalResourceId><ResourceType>AWS::CloudWatch::Alarm</ResourceType></member>`,
    );
    return {
      body: `<R><ListStackResourcesResult><StackResourceSummaries>${members.join('')}</StackResourceSummaries></ListStackResourcesResult></R>`,
    };
  });
  const setAlarm = async (AlarmName: string, StateValue: 'OK' | 'ALARM', region = 'eu-west-1') => {
    const cloudWatch = service.aws.client(CloudWatch, region);
    await cloudWatch.putMetricAlarm({
      AlarmName,
      Namespace: 'Shop',
      MetricName: 'Sales',
      Statistic: 'Sum',
      Period: 60,
      EvaluationPeriods: 1,
      Threshold: 1,
      ComparisonOperator: 'LessThanThreshold',
    });
    await cloudWatch.setAlarmState({ AlarmName, StateValue, StateReason: `Reason of ${AlarmName}` });
  };
  await setAlarm('calm', 'OK');
  await setAlarm('on-fire', 'ALARM');
  await setAlarm('of-another-service', 'ALARM');
  await setAlarm('costs', 'OK', 'us-east-1');

  const { stdout, stderr } = await service.sls('alarms --check --format json', { fails: true });
  expect(stderr).toContain('1 alarm is firing');
  expect(JSON.parse(stdout).filter(({ state }) => state !== 'MISSING')).toMatchObject([
    { name: 'on-fire', state: 'ALARM', reason: 'Reason of on-fire' },
    { name: 'calm', state: 'OK', region: 'eu-west-1' },
    { name: 'costs', state: 'OK', region: 'us-east-1' },
  ]);
  const asked = service.aws.calls.filter(({ action }) => action === 'DescribeAlarms');
  expect(Math.max(...asked.map(({ body }) => JSON.parse(body).AlarmNames.length))).toBe(100);

  await setAlarm('on-fire', 'OK');
  expect((await service.sls('alarms --check')).stdout).toMatch(
    /^STATE[^]*\nOK +on-fire +20\d\d-\S+Z +Reason of on-fire\n/,
  );
  expect(await service.sls('alarms --check --stage prdo', { fails: true })).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('not deployed'),
  });
});

test('a firing log alarm closes the gate, with all answers injected', async () => {
  const service = await createService({ config: { plugins, provider } });
  const member =
    '<LogicalResourceId>Panics</LogicalResourceId><PhysicalResourceId>panics</PhysicalResourceId><ResourceType>AWS::CloudWatch::LogAlarm</ResourceType>';
  service.aws.intercept(({ action, body }) =>
    action === 'DescribeAlarms'
      ? jsonAnswer(body.includes('"LogAlarm"') ? { LogAlarms: [{ AlarmName: 'panics', StateValue: 'ALARM' }] } : {})
      : {
          body: `<R><ListStackResourcesResult><StackResourceSummaries><member>${member}</member></StackResourceSummaries></ListStackResourcesResult></R>`,
        },
  );
  expect((await service.sls('alarms --check', { fails: true })).stdout).toMatch(/ALARM +panics/);
});
