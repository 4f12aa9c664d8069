// What depends on a host's private parts: the order of hooks, and how it prints an error.
import { createService, HOSTS, type Host } from '../bed';

describe.each(Object.keys(HOSTS) as Host[])('%s', (host) => {
  test('an error of a variable source prints without a stack', async () => {
    const service = await createService({
      host,
      config: { plugins: ['serverless-stagekit'], custom: { a: '${secrets:a}', b: '${dotenv(broken.env):B}' } },
      files: { 'secrets.dev.yml': '# Encrypted by stagekit.\n<<<<<<< HEAD\n', 'broken.env': 'B="open\n' },
    });
    const { output } = await service.sls('package', { fails: true });
    expect(output).toMatch(/secrets\.dev\.yml[^]*broken\.env:1|broken\.env:1[^]*secrets\.dev\.yml/);
    expect(output).not.toMatch(/^\s+at /m);
  });

  test('the suite has the last word on the template and the zip, though it is listed first', async () => {
    const late = `module.exports = class { constructor({ service }) { this.hooks = {
      'before:package:initialize': () => (service.package.patterns = ['**']),
      'before:aws:package:finalize:saveServiceState': () =>
        (service.provider.compiledCloudFormationTemplate.Outputs.Late = { Value: '#{AWS::Region}' }),
    } } };`;
    const service = await createService({
      host,
      config: { plugins: ['serverless-stagekit', './late.js'], provider: { runtime: 'nodejs24.x' } },
      files: { 'late.js': late, '.envrc': 'export A=1' },
    });
    const { stderr } = await service.sls('package');
    expect(service.template().Outputs.Late).toEqual({ Value: { 'Fn::Sub': '${AWS::Region}' } });
    expect(Object.keys(service.zip())).not.toContain('.envrc');
    expect(stderr).not.toContain('Invalid configuration');
  });
});

test('on a stand-in for Serverless 4, which has alarms built in, the umbrella steps aside and signs with flat keys', async () => {
  const standIn = `module.exports = class { constructor(serverless) {
    serverless.version = '4.30.0';
    serverless.configSchemaHandler.defineFunctionProperties('aws', { properties: { alarms: { type: 'array' } } });
    serverless.getProvider('aws').getCredentials = async () => ({ accessKeyId: 'flat', secretAccessKey: 'testing' });
  } };`;
  const service = await createService({
    aws: true,
    host: 'serverless',
    config: {
      plugins: ['./version-4.js', 'serverless-stagekit'],
      provider: { environment: { PASSWORD: 'x' } },
      custom: { alerts: { alarms: ['functionErrors'] }, encrypted: { PASSWORD: 'short' } },
    },
    files: { 'version-4.js': standIn },
  });
  const { stderr } = await service.sls('package');
  expect(stderr).toContain("custom.alerts is left to the framework's own alarms.");
  expect(JSON.stringify(service.template())).not.toContain('AWS::CloudWatch::Alarm');
  expect([...new Set(service.aws.calls.map(({ accessKey }) => accessKey))]).toEqual(['flat']);
});

test('a stand-in for Serverless 2 is refused with the version that is needed', async () => {
  const service = await createService({
    host: 'serverless',
    config: { plugins: ['./version-2.js', 'serverless-stagekit'] },
    files: { 'version-2.js': `module.exports = class { constructor(serverless) { serverless.version = '2.72.4'; } };` },
  });
  const { output } = await service.sls('print', { fails: true });
  expect(output).toContain('needs Serverless Framework 3.0.0 or later, or osls, and this is 2.72.4');
});
