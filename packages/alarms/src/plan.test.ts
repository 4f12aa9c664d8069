import fc from 'fast-check';
import { makePlan } from './plan.js';
import { readConfig } from './settings.js';

const ARN = 'arn:aws:sns:eu-west-1:111122223333:team';
const RULE = {
  statistic: 'Sum',
  period: 60,
  evaluationPeriods: 1,
  threshold: 0,
  comparisonOperator: 'GreaterThanThreshold',
};
const QUEUE = { ...RULE, namespace: 'AWS/SQS', metricName: 'NumberOfMessagesSent' };
const upper = (key) => key.replace(/^./, (first) => first.toUpperCase());

function plan(
  alerts,
  { functions = { api: {} }, provider = {}, resources = {}, compiled = {}, region = 'eu-west-1' } = {},
) {
  const naming = {
    getStackName: () => 'shop-dev',
    getLambdaLogicalId: (key) => `${upper(key)}LambdaFunction`,
    getLogGroupLogicalId: (key) => `${upper(key)}LogGroup`,
    getLogGroupName: (name) => `/aws/lambda/${name}`,
    getRestApiLogicalId: () => 'ApiGatewayRestApi',
    getHttpApiLogicalId: () => 'HttpApi',
  };
  const service = {
    service: 'shop',
    custom: { alerts: { topics: { alarm: ARN }, ...alerts } },
    provider: { ...provider, compiledCloudFormationTemplate: { Resources: { ApiLogGroup: {}, ...compiled } } },
    functions,
    resources,
  };
  const aws = { naming, getStage: () => 'dev', getRegion: () => region };
  const warnings = [];
  const host = {
    serverless: { service, configurationFilename: 'serverless.yml', getProvider: () => aws },
    warn: (message) => warnings.push(message),
  };
  const made = makePlan(host, readConfig(host));
  const properties = Object.fromEntries(Object.entries(made.resources).map(([id, one]) => [id, one.Properties]));
  return { ...made, properties, warnings: warnings.join('\n') };
}

const errors = (changes, more = {}) => plan({ alarms: [{ name: 'functionErrors', ...changes }], ...more });

test.each([
  [{ period: 45 }, 'period must be 10, 20, 30 or a multiple of 60'],
  [{ period: 30 }, "period must be 60 or more for a metric of AWS's own"],
  [{ period: 60, evaluationPeriods: 1441 }, 'at most a day'],
  [{ period: 86_400, evaluationPeriods: 8 }, '7 days'],
  [{ statistic: 'Avarage' }, 'Did you mean "Average"?'],
  [{ statistic: 'p101' }, 'statistic must be one of'],
  [{ comparisonOperator: '>' }, 'comparisonOperator must be one of'],
  [{ comparisonOperator: 'GreaterThanUpperThreshold' }, 'comparisonOperator must be one of GreaterThanOrEqual'],
  [{ type: 'anomalyDetection' }, 'comparisonOperator must be one of LessThanLowerOr'],
  [{ datapointsToAlarm: 2 }, 'datapointsToAlarm must be at most evaluationPeriods'],
  [{ evaluationPeriods: 1.5 }, 'evaluationPeriods must be a whole number'],
  [{ threshold: 'high' }, 'threshold must be a number'],
  [{ threshold: null }, 'threshold is missing'],
  [{ treatMissingData: 'notbreaching' }, 'Did you mean "notBreaching"?'],
  [{ dimensions: [{ name: 'Resource', value: 'x' }] }, 'the Name of a dimension is missing'],
  [{ nameTemplate: 'x'.repeat(250) }, 'its name must be text of 1 to 255'],
  [{ alarmActions: [1, 2, 3, 4, 5].map((n) => ARN + n) }, 'at most 5 actions'],
  [{ okActions: [ARN.replace('eu-west-1', 'us-east-1')] }, "must be a topic in the alarm's own region, eu-west-1"],
  [{ okActions: ['arn:aws:sns:team'] }, 'must be a whole ARN'],
  [{ okActions: ['pager'] }, '"pager" is no group'],
  [{ name: 'functionErors' }, 'Did you mean "functionErrors"?'],
  [{ name: 'constructor' }, 'neither built in nor'],
  [{ name: null }, 'without a "name"'],
])('%j is refused', (changes, message) => {
  expect(() => errors(changes)).toThrow(message);
});

test.each([
  ...['p0', 'p99.9', 'p100', 'tm90', 'IQM', 'TM(10%:90%)', 'PR(:300)', 'TC(0.005:0.030)'].map((statistic) => ({
    statistic,
  })),
  { period: 10, namespace: 'Shop' },
  {
    okActions: [
      'arn:aws:sns:#{AWS::Region}:#{AWS::AccountId}:team',
      'arn:aws:ssm-incidents::111122223333:response-plan/a',
    ],
  },
  { period: '300', threshold: '5' },
  { period: 3600, evaluationPeriods: 168 },
  { period: { Ref: 'Period' }, threshold: '{{resolve:ssm:limit}}', evaluationPeriods: '#{Periods}' },
])('%j is taken', (changes) => {
  const { properties, warnings } = errors(changes);
  expect([Object.keys(properties), warnings]).toEqual([['ApiFunctionErrorsAlarm'], '']);
});

test('a period passes exactly when PutMetricAlarm takes it', () => {
  const periods = fc.oneof(
    fc.integer({ min: -60, max: 200 }),
    fc.nat(1500).map((n) => n * 60),
  );
  fc.assert(
    fc.property(periods, fc.integer({ min: 1, max: 200 }), (period, evaluationPeriods) => {
      const isPeriod = [10, 20, 30].includes(period) || (period > 0 && period % 60 === 0);
      const isTaken = isPeriod && period * evaluationPeriods <= (period < 3600 ? 86_400 : 604_800);
      const { warnings } = errors({ namespace: 'Shop', period, evaluationPeriods }, { validate: false });
      expect(warnings === '').toBe(isTaken);
    }),
  );
});

test('faults come together, once for all functions, with the way past', () => {
  const alerts = { alarms: [{ name: 'functionErrors', period: 45, statistic: 'sum' }] };
  expect(() => plan(alerts, { functions: { api: {}, b: {}, c: {} } })).toThrow(
    /^Correct serverless.yml:\n.*"api" and of 2 more: period.*\n.*2 more: statistic.*\n.*validate to false\.$/,
  );
});

test('a definition that is unused or switched off is not judged', () => {
  const definitions = { broken: { period: 7 }, off: { metric: 'x', enabled: false } };
  expect(plan({ definitions, alarms: ['off'] }).resources).toEqual({});
});

test('null and false take an inherited value away, and lists merge by position', () => {
  const { properties } = plan({
    nameTemplate: '$[functionName]',
    topics: { ok: false, a: { alarm: `${ARN}a` }, b: { alarm: `${ARN}b` }, c: { alarm: `${ARN}c` } },
    definitions: { functionErrors: { datapointsToAlarm: null, alarmActions: ['a', 'b'] } },
    alarms: [{ name: 'functionErrors', nameTemplate: false, alarmActions: ['c'] }],
  });
  expect(Object.keys(properties)).toEqual(['ApiFunctionErrorsAlarm']);
  expect(properties.ApiFunctionErrorsAlarm).not.toHaveProperty('DatapointsToAlarm');
  expect(properties.ApiFunctionErrorsAlarm).not.toHaveProperty('AlarmName');
  expect(properties.ApiFunctionErrorsAlarm.AlarmActions).toEqual([`${ARN}c`, `${ARN}b`]);
});

test('null and false in a list stand for no alarm', () => {
  const functions = { api: { alarms: [false, { name: 'functionDuration', datapointsToAlarm: null }] } };
  const { properties } = plan({ alarms: [null, 'functionErrors'] }, { functions });
  expect(Object.keys(properties)).toEqual(['ApiFunctionErrorsAlarm', 'ApiFunctionDurationAlarm']);
  expect(properties.ApiFunctionDurationAlarm).not.toHaveProperty('DatapointsToAlarm');
});

test("a name that one of the service's own resources has is refused, unless that is an override", () => {
  const topic = (more) => ({ Type: 'AWS::SNS::Topic', Properties: { TopicName: 'team' }, ...more });
  const withTopic = (service) => () => plan({ topics: { alarm: 'team' } }, service);
  expect(withTopic({ compiled: { SNSTopicTeam: topic() } })).toThrow(
    'SNSTopicTeam and custom.alerts.topics.alarm are both',
  );
  expect(
    withTopic({ resources: { Resources: { AwsAlertsAlarm: topic(), Maybe: topic({ Condition: 'C' }) } } }),
  ).not.toThrow();
  const Resources = { Mine: { Type: 'AWS::CloudWatch::Alarm', Properties: { AlarmName: 'shop-dev-api' } } };
  expect(() =>
    plan({ nameTemplate: '$[functionName]', alarms: ['functionErrors'] }, { resources: { Resources } }),
  ).toThrow('resource Mine and alarm');
});

test.each([
  ['email', '', 'an email address'],
  ['email', 'a@example.com,b@example.com', 'an email address'],
  ['email-json', '<a@example.com>', 'an email address'],
  ['HTTPS', 'http://example.com/secret', 'a URL that starts with https://'],
  ['lambda', 'notify', 'an ARN'],
])('the %s endpoint "%s" is refused', (protocol, endpoint, expected) => {
  const topics = { alarm: { topic: 'team', notifications: [{ protocol, endpoint }] } };
  expect(() => plan({ topics })).toThrow(
    `alarm: an endpoint of protocol ${protocol.toLowerCase()} must be ${expected}.`,
  );
});

test('clashes of ids and of topic names are refused', () => {
  const own = (name) => ({ alarms: [{ ...RULE, name, namespace: 'Shop', metric: 'Sales' }] });
  expect(() => plan({}, { functions: { a: own('bC'), aB: own('c') } })).toThrow('both get the logical id ABCAlarm');
  expect(() => plan({ topics: { ok: 'team', alarm: 'team' } })).toThrow('are both named "team"');
});

test.each([
  [{ topics: {} }, /An alarm notifies nobody.*"functionErrors" of function "api"/],
  [{ topics: { alarm: 'team' } }, /"team" notifies nobody until/],
  [{ topics: { alarm: { topic: 'team', notifications: [] } } }, /^$/],
  [{ topics: {}, definitions: { functionErrors: { actionsEnabled: false } } }, /^$/],
  [{ topics: { alarm: { topic: ARN, notifications: [{ protocol: 'email', endpoint: 'a@b.c' }] } } }, /is ignored/],
  [{ definitions: { functionErrors: { treshold: 5 } } }, /Did you mean "threshold"/],
  [{ global: [{ name: 'functionErors', enabled: false }] }, /Did you mean "functionErrors"/],
  [{ global: [{ name: 'functionErrors', threshold: 9 }] }, /twice/],
])('%j warns %s', (alerts, warning) => {
  expect(plan({ alarms: ['functionErrors'], ...alerts }).warnings).toMatch(warning);
});

test('log filters follow the log group that a function writes to', () => {
  const { resources, warnings } = plan(
    { alarms: [{ ...RULE, name: 'panics', metric: 'panics', pattern: 'PANIC' }] },
    {
      functions: { api: { alarms: [{ name: 'panics', enabled: false }] }, quiet: {}, shared: {} },
      compiled: { SharedLambdaFunction: { Properties: { LoggingConfig: { LogGroup: '/team' } } } },
    },
  );
  const made = Object.entries(resources).map(([id, one]) => [id, one.Properties.LogGroupName, one.DependsOn]);
  expect(made).toEqual([
    ['ApiLambdaFunctionPanicsLogMetricFilterALERT', '/aws/lambda/api', 'ApiLogGroup'],
    ['ApiLambdaFunctionPanicsLogMetricFilterOK', '/aws/lambda/api', 'ApiLogGroup'],
    ['SharedLambdaFunctionPanicsLogMetricFilterALERT', '/team', undefined],
    ['SharedLambdaFunctionPanicsLogMetricFilterOK', '/team', undefined],
    ['SharedPanicsAlarm', undefined, undefined],
  ]);
  expect(warnings).toMatch(/^The alarm "panics" of function "quiet" is left out.*$/);
});

test("an alarm that refers to a function has the function's condition", () => {
  const alarms = ['functionErrors', { name: 'functionThrottles', omitDefaultDimension: true }];
  const service = { functions: { api: { name: 'api' } }, compiled: { ApiLambdaFunction: { Condition: 'IsLive' } } };
  const conditions = (resources) => Object.values(resources).map(({ Condition }) => Condition);
  expect(conditions(plan({ alarms }, service).resources)).toEqual(['IsLive', undefined]);
  expect(conditions(plan({ alarms, externalStack: true }, service).external.template.Resources)).toEqual([
    undefined,
    undefined,
  ]);
});

test('shared APIs are watched by the id and name that the user gives', () => {
  const service = {
    functions: { api: { events: [{ http: 'GET /' }, { httpApi: '*' }] } },
    provider: { httpApi: { id: 'abc' } },
  };
  const unnamed = plan({ api: true }, service);
  expect(unnamed.warnings).toContain('restApiName');
  expect(Object.values(unnamed.properties).map((one) => [one.Dimensions, one.Threshold, one.Period])).toEqual([
    [[{ Name: 'ApiId', Value: 'abc' }], 0.05, 300],
    [[{ Name: 'ApiId', Value: 'abc' }], 3000, 300],
  ]);
  const { properties } = plan({ api: { restApiName: 'gateway', latency: false } }, service);
  expect(Object.keys(properties)).toEqual(['AlertsRestApiErrorRateAlarm', 'AlertsHttpApiErrorRateAlarm']);
  expect(properties.AlertsRestApiErrorRateAlarm.Dimensions[0].Value).toBe('gateway');
  expect(() => plan({ api: { errorRate: 5 } }, service)).toThrow('errorRate must be <= 1');
});

describe('metrics', () => {
  const metric = { namespace: 'Shop', metricName: 'Sales', dimensions: { country: { Ref: 'Country' } } };
  const sales = { id: 'sales', returnData: false, metricStat: { metric, period: 60, stat: 'Sum' } };
  const math = { alarmName: 'no sales', threshold: 1, comparisonOperator: 'LessThanThreshold' };

  test('metric math is turned into CloudFormation, and dimension names stay as written', () => {
    const metrics = [
      { ...math, metrics: [sales, { id: 'filled', expression: 'FILL(sales, 0)' }], tags: { team: 'a' } },
    ];
    const Metric = {
      Namespace: 'Shop',
      MetricName: 'Sales',
      Dimensions: [{ Name: 'country', Value: { Ref: 'Country' } }],
    };
    expect(plan({ metrics }).properties.AlertsNosalesMetricAlarm).toEqual({
      AlarmName: 'no sales',
      Metrics: [
        { Id: 'sales', ReturnData: false, MetricStat: { Metric, Period: 60, Stat: 'Sum' } },
        { Id: 'filled', Expression: 'FILL(sales, 0)' },
      ],
      Threshold: 1,
      ComparisonOperator: 'LessThanThreshold',
      EvaluationPeriods: 1,
      Tags: [{ Key: 'team', Value: 'a' }],
      AlarmActions: [ARN],
      OKActions: [],
      InsufficientDataActions: [],
    });
  });

  test('windows, warm-up and PromQL reach the template', () => {
    const { properties, warnings } = plan({
      metrics: {
        daily: {
          ...QUEUE,
          evaluationWindow: { wallClockWindow: { timezone: 'UTC' } },
          warmUpConfiguration: { warmUpPeriodDurationInMinutes: 5 },
        },
        up: { evaluationCriteria: { promQLCriteria: { query: 'up == 0' } }, evaluationInterval: 30 },
      },
    });
    expect(warnings).toBe('');
    expect(properties.AlertsDailyMetricAlarm).toMatchObject({
      EvaluationWindow: { WallClockWindow: { Timezone: 'UTC' } },
      WarmUpConfiguration: { WarmUpPeriodDurationInMinutes: 5 },
    });
    expect(properties.AlertsUpMetricAlarm.EvaluationCriteria).toEqual({ PromQLCriteria: { Query: 'up == 0' } });
    expect(properties.AlertsUpMetricAlarm).not.toHaveProperty('EvaluationPeriods');
  });

  test.each([
    [{ ...QUEUE, evaluationInterval: 60 }, 'needs evaluationCriteria'],
    [{ threshold: 1, evaluationCriteria: {} }, /takes the place of[^]*evaluationInterval is missing/],
    [{ ...math, metrics: [sales] }, 'exactly one query must return data'],
    [
      { ...math, metrics: [sales, { id: 'a', expression: `FILL(sale, 1e3) + SUM(METRICS("other"))` }] },
      /^(?![^]*uses "(other|e3)")[^]*uses "sale", which is no query's id. Did you mean "sales"/,
    ],
    [{ ...math, metrics: [{ id: 'Big', expression: '1' }] }, 'the id of a query must be'],
    [{ ...math, period: 60, metrics: [{ id: 'a', expression: '1' }] }, 'belong inside each query'],
    [{ ...math, metrics: [{ id: 'a', expression: `SUM(SEARCH('Errors', 'Sum'))` }] }, 'cannot use SEARCH'],
    [{ ...math, metrics: [{ id: 'a', expression: '1', lable: 'A' }] }, 'no key "lable". Did you mean "label"?'],
    [
      { ...math, metrics: [{ ...sales, metricStat: { ...sales.metricStat, dimensions: {} } }] },
      'metricStat has no key',
    ],
    [{ ...math, metrics: Array.from({ length: 11 }, (_, n) => ({ ...sales, id: `m${n}` })) }, 'at most 10 metrics'],
    [{ ...QUEUE, evaluateLowSampleCountPercentile: 'ignore' }, 'needs a percentile'],
    [{ ...QUEUE, dimensions: [{ name: 'QueueName', value: 'jobs', unit: 'Count' }] }, 'a dimension has no key "unit"'],
    [{ ...QUEUE, tags: [{ key: 'team' }] }, 'the Value of a tag is missing'],
    [{ ...QUEUE, tags: [{ name: 'team', value: 'shop' }] }, 'the Key of a tag is missing'],
    [{ ...QUEUE, tags: { team: 'x'.repeat(257) } }, 'the Value of a tag must be text of 0 to 256'],
    [{ ...QUEUE, extendedStatistic: 'p99' }, 'cannot go together'],
    [{ ...QUEUE, unit: 'Milisecond' }, 'Did you mean "Milliseconds"?'],
  ])('%j is refused', (one, message) => {
    expect(() => plan({ metrics: { one } })).toThrow(message);
  });
});

test('dashboards fill the grid without overlap, and honour their own stages', () => {
  const compiled = { ApiGatewayRestApi: { Properties: { Name: 'dev-shop' } } };
  const resources = { extensions: { ApiGatewayRestApi: { Properties: { Name: 'storefront' } } } };
  const { properties } = plan({ dashboards: { templates: ['default', 'vertical'] } }, { compiled, resources });
  expect(Object.entries(properties).map(([id, one]) => [id, one.DashboardName])).toEqual([
    ['AlertsDashboard', 'shop-dev-eu-west-1'],
    ['AlertsDashboardvertical', 'shop-dev-eu-west-1-vertical'],
  ]);
  for (const { DashboardBody } of Object.values(properties)) {
    expect(DashboardBody).toContain('"5XXError","ApiName","storefront"');
    const { widgets } = JSON.parse(DashboardBody);
    const cells = widgets.flatMap(({ x, y, width }) => Array.from({ length: width }, (_, n) => y * 100 + x + n));
    expect(new Set(cells).size).toBe(cells.length);
    expect(Math.max(...cells.map((cell) => cell % 100))).toBe(23);
  }
  expect(plan({ dashboards: { stages: ['prod'] } }).resources).toEqual({});
  expect(() => plan({ dashboards: 'verticle' })).toThrow('Did you mean "vertical"?');
});

test('the external stack takes functions and other resources as parameters, and refuses what it cannot see', () => {
  const service = { functions: { api: { name: 'storefront' } }, resources: { Resources: { Jobs: { Type: 'x' } } } };
  const alerts = (QueueName) => ({
    externalStack: true,
    alarms: ['functionErrors'],
    metrics: { q: { ...QUEUE, dimensions: { QueueName } } },
  });
  const { resources, external } = plan(alerts({ 'Fn::Sub': '${Jobs}-${AWS::Region}-${!Text}' }), service);
  expect([resources, external.imports]).toEqual([{}, ['Jobs']]);
  expect(external.template.Parameters).toEqual({
    ApiLambdaFunction: { Type: 'String', Default: 'storefront' },
    Jobs: { Type: 'String' },
  });
  expect(() => plan(alerts({ 'Fn::GetAtt': ['Jobs', 'QueueName'] }), service)).toThrow('cannot see Jobs.QueueName');
});

test('an error rate that no share can pass gets a warning', () => {
  expect(plan({ api: { errorRate: 1 } }).warnings).toContain('can never fire');
  expect(plan({ api: { errorRate: 0.01 } }).warnings).not.toContain('can never fire');
});

test('billing needs an address that is one, and a partition that has the metric', () => {
  expect(() => plan({ billing: { threshold: 20, email: 'owner' } })).toThrow('must be an email address');
  expect(() => plan({ billing: { threshold: 20, email: 'a@example.com;' } })).toThrow('must be an email address');
  expect(() => plan({ billing: { threshold: 20 } }, { region: 'cn-north-1' })).toThrow('cannot reach');
  expect(plan({ billing: { threshold: 20 } }).warnings).toContain('notifies nobody');
});

test('a stage that is not listed gets nothing', () => {
  const alerts = { alarms: ['functionErrors'], dashboards: true, billing: { threshold: 20 } };
  const { resources, billing } = plan({ ...alerts, stages: 'development' });
  expect([resources, billing]).toEqual([{}, undefined]);
  expect(plan({ ...alerts, stages: 'qa, dev' }).billing).toBeDefined();
});

describe('functionTimeouts and functionErrorRate', () => {
  test('timeouts of both log formats feed one metric', () => {
    const { properties } = plan({ alarms: ['functionTimeouts'] });
    const filters = Object.values(properties).filter((one) => 'FilterPattern' in one);
    expect(filters.map(({ FilterPattern }) => FilterPattern)).toEqual([
      '"REPORT RequestId:" "Status: timeout"',
      '{ $.type = "platform.report" && $.record.status = "timeout" }',
    ]);
    const { MetricName } = properties.ApiFunctionTimeoutsAlarm;
    for (const one of filters) expect(one.MetricTransformations).toMatchObject([{ MetricName, MetricValue: 1 }]);
  });

  test("a service's own definition of such a name takes nothing from the built-in one", () => {
    const own = { ...RULE, metric: 'slow', pattern: '"Task timed out"' };
    const made = (name) => plan({ definitions: { [name]: own }, alarms: [name] });
    expect(Object.values(made('functionTimeouts').properties)).toEqual(Object.values(made('slow').properties));
    expect(made('slow').warnings).toContain('Use the built-in functionTimeouts');
  });

  test('the rate divides errors by invocations, and a percentage gets a warning', () => {
    const { properties, warnings } = plan({ alarms: [{ name: 'functionErrorRate', threshold: 5 }] });
    const of = (MetricName) => ({ ReturnData: false, MetricStat: { Metric: { MetricName }, Stat: 'Sum' } });
    expect(properties.ApiFunctionErrorRateAlarm.Metrics).toMatchObject([
      of('Errors'),
      of('Invocations'),
      { Expression: 'errors / invocations' },
    ]);
    expect(warnings).toContain('For 5%, write 0.05');
  });
});

describe('queues', () => {
  const queue = (Properties = {}) => ({ Type: 'AWS::SQS::Queue', Properties });
  const Resources = {
    Jobs: queue({ RedrivePolicy: { deadLetterTargetArn: { 'Fn::GetAtt': 'Parked.Arn' } } }),
    Parked: queue(),
    Lost: { ...queue({ QueueName: 'lost' }), Condition: 'IsLive' },
  };
  const DestinationConfig = { OnFailure: { Destination: 'arn:aws:sqs:eu-west-1:111122223333:lost' } };
  const service = { resources: { Resources }, compiled: { Config: { Properties: { DestinationConfig } } } };

  test('a queue is watched for its age, and one that others point to for its first message', () => {
    const { resources } = plan({ queues: true }, service);
    expect(Object.entries(resources).map(([id, one]) => [id, one.Properties.Threshold, one.Condition])).toEqual([
      ['AlertsJobsOldestMessageAlarm', 900, undefined],
      ['AlertsParkedDeadLettersAlarm', 1, undefined],
      ['AlertsLostDeadLettersAlarm', 1, 'IsLive'],
    ]);
  });

  const arn = (name) => ({ 'Fn::Sub': `arn:\${AWS::Partition}:sqs:\${AWS::Region}:\${AWS::AccountId}:${name}` });
  const Parameters = { Team: { Type: 'String', Default: 'web' }, Open: { Type: 'String' } };
  const planOf = (QueueName, RedrivePolicy) =>
    plan(
      { queues: true },
      { resources: { Parameters, Resources: { Jobs: queue({ RedrivePolicy }), Failed: queue({ QueueName }) } } },
    );

  test.each([
    [{ 'Fn::Sub': '${AWS::StackName}-failed' }, arn('${AWS::StackName}-failed')],
    [{ 'Fn::Sub': '${AWS::StackName}-failed' }, 'arn:aws:sqs:eu-west-1:111122223333:shop-dev-failed'],
    ['shop-dev-failed.fifo', arn('${AWS::StackName}-failed.fifo')],
    ['web-failed', arn('${Team}-failed')],
    [{ 'Fn::Join': ['-', [{ Ref: 'Open' }, 'failed']] }, arn('${Open}-failed')],
    [{ 'Fn::Sub': ['failed-${Id}', { Id: { Ref: 'AWS::AccountId' } }] }, arn('failed-${AWS::AccountId}')],
    [{ Ref: 'Open' }, arn('${Open}')],
    ['#{AWS::StackName}-failed', 'arn:aws:sqs:#{AWS::Region}:#{AWS::AccountId}:#{AWS::StackName}-failed'],
  ])('the queue named %j is the dead-letter queue that %j points to', (name, deadLetterTargetArn) => {
    const { resources, warnings } = planOf(name, { deadLetterTargetArn });
    expect(Object.keys(resources)).toEqual(['AlertsJobsOldestMessageAlarm', 'AlertsFailedDeadLettersAlarm']);
    expect(warnings).toBe('');
  });

  test('a redrive policy may be JSON text inside a Sub', () => {
    const policy = { 'Fn::Sub': `{"deadLetterTargetArn":"${arn('${Team}-failed')['Fn::Sub']}"}` };
    expect(planOf('web-failed', policy).resources).toHaveProperty('AlertsFailedDeadLettersAlarm');
  });

  test.each([
    ['web-failed-again', arn('${Team}-failed')],
    ['web-jobs', arn('${Open}-failed')],
    ['web-failed', { 'Fn::ImportValue': 'shared-dead-letters' }],
  ])('the queue named %j is not the one that %j points to', (name, deadLetterTargetArn) => {
    const { resources, warnings } = planOf(name, { deadLetterTargetArn });
    expect(resources).toHaveProperty('AlertsFailedOldestMessageAlarm');
    expect(warnings).toBe('');
  });

  test.each([
    ['web-failed', arn('${Open}-failed')],
    [{ 'Fn::Sub': 'failed-${AWS::AccountId}' }, 'arn:aws:sqs:eu-west-1:111122223333:failed-111122223333'],
  ])('a warning says that only a deploy can tell whether %j is what %j points to', (name, deadLetterTargetArn) => {
    const { resources, warnings } = planOf(name, { deadLetterTargetArn });
    expect(resources).toHaveProperty('AlertsFailedOldestMessageAlarm');
    expect(warnings).toMatch(/^The queue Failed may be a dead-letter queue.*!GetAtt Failed\.Arn/);
  });

  test('the external stack takes their names from their URLs', () => {
    const { external, warnings } = plan(
      { queues: { deadLetters: true, oldestMessage: false }, externalStack: true },
      service,
    );
    expect(external.imports).toEqual(['Parked']);
    expect(external.template.Resources.AlertsParkedDeadLettersAlarm.Properties.Dimensions).toEqual([
      { Name: 'QueueName', Value: { 'Fn::Select': [4, { 'Fn::Split': ['/', { Ref: 'Parked' }] }] } },
    ]);
    expect(warnings).toContain('The queue Lost gets no alarm');
  });
});

test.each([[{ team: 'web' }], [[{ key: 'team', value: 'web' }]]])('every kind of alarm takes the tags %j', (tags) => {
  const { properties, billing } = plan(
    {
      alarms: [{ name: 'functionErrors', tags }],
      api: { tags, latency: false },
      queues: { tags },
      metrics: { sent: { ...QUEUE, tags } },
      billing: { threshold: 1, email: 'a@example.com', tags },
    },
    { compiled: { HttpApi: {}, Jobs: { Type: 'AWS::SQS::Queue' } } },
  );
  const alarms = [...Object.values(properties), billing.Resources.BillingAlarm.Properties];
  expect(alarms.map(({ Tags }) => Tags)).toEqual(Array(5).fill([{ Key: 'team', Value: 'web' }]));
});
