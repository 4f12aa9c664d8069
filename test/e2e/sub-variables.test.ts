import { Lambda } from '@aws-sdk/client-lambda';
import { createService } from '../bed';

const LATE_PLUGIN = `module.exports = class {
  constructor({ service }) {
    this.hooks = { 'after:aws:package:finalize:mergeCustomProviderResources': () => {
      service.provider.compiledCloudFormationTemplate.Resources.Late = { Type: 'AWS::SNS::Topic', Properties: { TopicName: '#{Uploads}' } };
    } };
  }
};`;

test("the example deploys with its values, another plugin's too, and deploy function keeps them", async () => {
  const service = await createService({ example: 'sub-variables', aws: true, files: { 'late.js': LATE_PLUGIN } });
  const list = (plugin: string) =>
    service.write('serverless.yml', service.read('serverless.yml').replace('plugins:\n', `$&  - '${plugin}'\n`));
  const live = async () => {
    const lambda = service.aws.client(Lambda);
    const { Description, Environment } = await lambda.getFunctionConfiguration({ FunctionName: 'shop-dev-api' });
    return { Description, ...Environment!.Variables };
  };
  list('./late.js');
  const { output } = await service.sls('deploy --verbose');
  expect(output).not.toMatch(/Lists the uploads|Hello/);
  const { Resources } = service.template();
  expect(Resources.Late.Properties.TopicName).toEqual({ 'Fn::Sub': '${Uploads}' });
  expect(Resources.Farewell.Properties.Value).toBe('Goodbye #{name}');
  expect(JSON.stringify(Resources.IamRoleLambdaExecution)).toContain(
    '"Resource":[{"Fn::Sub":"${Uploads.Arn}/home/${!aws:username}/*"}]',
  );
  const deployed = await live();
  expect(deployed).toEqual({
    Description: 'Lists the uploads of shop-dev',
    UPLOADS_URL: expect.stringMatching(/^https:\/\/shop-dev-uploads-\w+\.s3\.us-east-1\.amazonaws\.com$/),
    GREETING: 'Hello #{name}',
  });

  service.write('serverless.yml', service.read('serverless.yml').replace('Hello', 'Welcome'));
  const { stderr } = await service.sls('deploy function -f api --update-config');
  expect(stderr).toContain('keeps its deployed description, because');
  expect(stderr).toContain('only CloudFormation can resolve UPLOADS_URL');
  expect(await live()).toEqual(deployed);

  list('serverless-stagekit/export-env');
  await service.sls('deploy function -f api --update-config');
  expect(await live()).toEqual({ ...deployed, GREETING: 'Welcome #{name}' });
});

test('a misspelt name fails packaging with its place', async () => {
  const service = await createService({ example: 'sub-variables' });
  service.write('serverless.yml', service.read('serverless.yml').replace('#{Uploads}', '#{Upload}'));
  expect((await service.sls('package', { fails: true })).output).toContain(
    '#{Upload} in Resources.ApiLambdaFunction.Properties.Environment.Variables.UPLOADS_URL. Did you mean "Uploads"?',
  );
});

test.each([
  [['serverless-stagekit/sub-variables'], { PATH_OF: '#{AWS::StackName}/#{!x}' }, '#{AWS::StackName}/#{!x}'],
  [
    ['serverless-stagekit/export-env', 'serverless-stagekit/sub-variables'],
    { PATH_OF: '#{AWS::StackName}/#{!x}' },
    'shop-dev/${x}',
  ],
  [
    ['serverless-stagekit/sub-variables', 'serverless-stagekit/export-env'],
    { PATH_OF: { 'Fn::If': ['Here', 'here', 'away'] } },
    'here',
  ],
])('invoke local with %j turns %j into %s', async (plugins, environment, expected) => {
  const resources = { Conditions: { Here: { 'Fn::Equals': ['#{AWS::Region}', 'us-east-1'] } } };
  const service = await createService({ config: { plugins, provider: { environment }, resources } });
  expect(JSON.parse((await service.sls('invoke local -f api')).stdout).PATH_OF).toBe(expected);
  expect(service.aws.calls).toEqual([]);
});
