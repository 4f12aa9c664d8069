import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CloudFormation } from '@aws-sdk/client-cloudformation';
import { S3 } from '@aws-sdk/client-s3';
import { createService, errorAnswer, importSecrets, ROOT, type Service } from '../bed';

const PLUGIN = 'serverless-stagekit/plan';
const STORAGE = 'resources/storage.yml';

const edit = (service: Service, file: string, from: string | RegExp, to: string) =>
  service.write(file, service.read(file).replace(from, to));
const writesOf = (service: Service) =>
  service.aws.calls
    .map(({ action }) => action)
    .filter((action) => !/^(Get|List|Describe|Head|Encrypt|Decrypt)/.test(action));
const filesOf = (service: Service) => readdirSync(service.dir, { recursive: true }).sort();

function firstTimestamp({ aws }: Service) {
  const upload = aws.allCalls.find(({ action, url }) => action === 'PutObject' && url.includes('compiled-'))!;
  return /\/(\d{13})-/.exec(upload.url)![1];
}

async function plan(service: Service, flags = '') {
  const { code, stdout, output } = await service.sls(`plan --format json ${flags}`.trim(), { fails: 'maybe' });
  if (!stdout) throw new Error(output);
  return { code, output, ...JSON.parse(stdout) };
}

describe('plan --check-only', () => {
  const SERVICE = `service: shop
plugins: [serverless-stagekit, ./noisy]
provider:
  name: aws
  runtime: nodejs16.x
  ecr: { images: { worker: { path: . } } }
custom:
  stagekit: { plan: { ignore: [E2504] } }
  encrypted: { PASSWORD: correct-horse-battery }
layers:
  tools: { path: tools }
functions:
  - \${file(functions.yml)}
  - boxed: { image: worker }
resources:
  Resources:
    Jobs:
      Type: AWS::SQS::Queue
      Properties: { QueueName: jobs, FifoQueue: true }
    Files:
      Type: AWS::S3::Bucket
      Properties:
        Versioning: true
`;
  const FUNCTIONS = `api:
  handler: handler.main
  environment:
    PASSWORD: \${self:custom.encrypted.PASSWORD}
    TABLE: !Ref Jobz
mailer:
  handler: src/mailer.main
  events:
    - sqs: { arn: !GetAtt Jobs.Arn }
    - sqs: { arn: !GetAtt Missing.Arn }
`;
  let service: Service;
  let filesBefore: unknown[];
  let result;
  const findingAt = (place: string) => result.findings.find(({ file, line }) => `${file}:${line}` === place);

  beforeAll(async () => {
    service = await createService({
      files: {
        'serverless.yml': SERVICE,
        'functions.yml': FUNCTIONS,
        'tools/notes.txt': 'a layer',
        'noisy.js': "module.exports = class { hooks = { 'package:initialize': () => console.log('Bundling') }; };",
        '.serverless/shop.zip': 'an earlier package',
      },
    });
    filesBefore = filesOf(service);
    result = await plan(service, '--check-only');
  });

  test('exits with 1 on an error', () => expect(result.code).toBe(1));

  test('calls no AWS, with a secret, a layer and an image', () => expect(service.aws.calls).toEqual([]));

  test('leaves every file as it was', () => {
    expect(filesOf(service)).toEqual(filesBefore);
    expect(service.read('.serverless/shop.zip')).toBe('an earlier package');
  });

  test.each([
    ['serverless.yml:23', /^Files, Versioning: /],
    ['functions.yml:5', /^function "api", environment.TABLE: .*Did you mean "Jobs"\?/],
    ['functions.yml:7', /^function "mailer".*src\/mailer\.js/],
    ['functions.yml:10', /^the sqs event of function "mailer".*Missing/],
  ])('names the mistake at %s', (place, message) => {
    expect(findingAt(place)).toMatchObject({ severity: 'error', message: expect.stringMatching(message) });
  });

  test('says once what is wrong with a setting that functions share', () => {
    expect(findingAt('serverless.yml:5').message).toMatch(/^function "api", function "mailer": Runtime .nodejs16/);
  });

  test('leaves out an ignored rule', () => expect(result.output).not.toMatch(/must end with/));
});

describe('a plan that is cut short', () => {
  async function stuckPlan() {
    const service = await createService({
      config: { plugins: [PLUGIN, './stuck'] },
      files: {
        '.serverless/shop.zip': 'an earlier package',
        'stuck.js': `const wait = () => new Promise((done) => { console.error('Stuck'); setTimeout(done, 200000); });
          module.exports = class { hooks = { 'after:package:finalize': wait }; };`,
      },
    });
    const before = filesOf(service);
    const running = service.startSls('plan --check-only');
    await running.untilOutput(/Stuck/);
    return { service, running, before };
  }

  test('by Ctrl-C leaves .serverless as it was', async () => {
    const { service, running, before } = await stuckPlan();
    expect(Object.keys(service.zip()).sort()).toEqual(['handler.js', 'stuck.js']);
    expect((await running.stop('SIGINT')).code).toBe(130);
    expect(filesOf(service)).toEqual(before);
    expect(service.read('.serverless/shop.zip')).toBe('an earlier package');
  });

  test('by a kill is undone before its package can be deployed', async () => {
    const { service, running } = await stuckPlan();
    await running.stop('SIGKILL');
    await service.sls('deploy --package .serverless', { fails: true });
    expect(readdirSync(join(service.dir, '.serverless'))).toEqual(['shop.zip']);
  });
});

describe('examples/plan, deployed to a protected stage and then edited', () => {
  let service: Service;
  const deployedTemplate = async () =>
    (await service.aws.client(CloudFormation).getTemplate({ StackName: 'orders-prod' })).TemplateBody;

  beforeAll(async () => {
    service = await createService({ example: 'plan', aws: true });
    edit(service, 'serverless.yml', 'name: aws', 'name: aws\n  deploymentMethod: direct');
    await service.sls('deploy --stage prod');
    edit(service, STORAGE, /AttributeName: id/g, 'AttributeName: orderId');
    edit(service, STORAGE, / {2}Invoices:[^]*/, '');
    edit(service, 'serverless.yml', 'dynamodb:GetItem', 'dynamodb:Query');
    edit(service, 'serverless.yml', 'GET /orders/{id}', 'GET /orders');
    edit(
      service,
      'serverless.yml',
      '    environment:',
      '    timeout: 10\n    environment:\n      API_TOKEN: token-4417',
    );
    service.write('handler.js', 'exports.show = async () => ({ statusCode: 204 });');
    await service.sls('package --stage prod --package ../built');
  });
  beforeEach(() => service.aws.calls.splice(0));

  test('the plan shows the loss first, then each change in the words of serverless.yml', async () => {
    const { stdout } = await service.sls('plan --stage prod --package ../built', { fails: true });
    expect(stdout.replace(/Warnings\n[^]*?\n\n| The checks found.*/g, '')).toMatchInlineSnapshot(`
     "Data loss
       - The table Orders will be replaced, because KeySchema changes. No UpdateReplacePolicy keeps the old one.

     Data that is retained
       ! The bucket Invoices will be taken out of the stack. Its DeletionPolicy keeps the old one in the account.

     Functions
       ~ show: code; timeout 6 -> 10; variables added: API_TOKEN; variables changed: ORDERS_TABLE

     Routes
       + GET /orders created
       - GET /orders/{id} deleted

     Resources
       ~ IamRoleLambdaExecution (AWS::IAM::Role) changed: Policies

     Permissions
       + IamRoleLambdaExecution gains dynamodb:Query on \${Orders.Arn}
       - IamRoleLambdaExecution loses dynamodb:GetItem on \${Orders.Arn}

     Stack orders-prod (us-east-1): 1 created, 2 changed, 1 replaced, 3 deleted. The data of 1 resource would be lost.
     "
    `);
    expect(writesOf(service)).toEqual([]);
  });

  test('the guard stops the deploy with one call, before anything is written', async () => {
    const { output } = await service.sls('deploy --stage prod --package ../built --allow-loss Invoices', {
      fails: true,
    });
    expect(output).toMatch(/The table Orders will be replaced[^]*--allow-loss Orders/);
    expect(service.aws.calls.filter(({ caller }) => caller === 'plan').map(({ action }) => action)).toEqual([
      'GetTemplate',
    ]);
    expect(writesOf(service)).toEqual([]);
  });

  test('the guard stops a deploy whose template it may not read, with an injected refusal', async () => {
    const end = service.aws.intercept(
      (call) => call.action === 'GetTemplate' && errorAnswer(call, 'AccessDenied', 'No.', 403),
    );
    const { output } = await service.sls('deploy --stage prod --package ../built', { fails: true }).finally(end);
    expect(output).toContain('cloudformation:GetTemplate');
    expect(writesOf(service)).toEqual([]);
  });

  test('--allow-loss lets the deploy through', async () => {
    await service.sls('deploy --stage prod --package ../built --allow-loss Orders');
    expect(await deployedTemplate()).toContain('orderId');
  });

  describe('a rollback to the first deployment, whose table has the old key', () => {
    let rollback: string;
    beforeAll(() => {
      rollback = `rollback --stage prod --timestamp ${firstTimestamp(service)}`;
    });

    test('is stopped before anything is written', async () => {
      const { output } = await service.sls(rollback, { fails: true });
      expect(output).toMatch(/this rollback would lose data[^]*The table Orders[^]*roll back with --allow-loss Orders/);
      expect(writesOf(service)).toEqual([]);
    });

    test('reaches CloudFormation with --allow-loss', async () => {
      // The emulator cannot replace one table twice.
      await service.sls(`${rollback} --allow-loss Orders`, { fails: 'maybe' });
      expect(writesOf(service)).toContain('UpdateStack');
    });
  });

  test('remove without a terminal needs --allow-loss all', async () => {
    expect((await service.sls('remove --stage prod', { fails: true })).output).toContain('--allow-loss all');
    expect(writesOf(service)).toEqual([]);
    await service.sls('remove --stage prod --allow-loss all');
    await expect(deployedTemplate()).rejects.toThrow(/does not exist/);
  });
});

test("neither today's nor the deployed secret in a policy's ARN or a route is shown", async () => {
  const Resource = [
    { 'Fn::Sub': 'arn:aws:ssm:${AWS::Region}:${AWS::AccountId}:parameter/${param:token}' },
    'arn:aws:s3:::files/${env:FOLDER}/*',
  ];
  const service = await createService({
    aws: true,
    config: {
      plugins: ['serverless-stagekit'],
      params: { default: { token: '${secrets:token}' } },
      provider: {
        deploymentMethod: 'direct',
        iam: { role: { statements: [{ Effect: 'Allow', Action: 'ssm:GetParameter', Resource }] } },
      },
      functions: { api: { handler: 'handler.main', events: [{ httpApi: 'POST /hooks/${secrets:token}' }] } },
    },
  });
  await importSecrets(service, { token: 'firsttoken' });
  await service.sls('deploy', { env: { FOLDER: 'firstfolder' } });
  await importSecrets(service, { token: 'secondtoken' });
  const { stdout } = await service.sls('plan --format json', { env: { FOLDER: 'secondfolder' } });
  expect(stdout).not.toMatch(/(first|second)(token|folder)/i);
  const { permissions, findings } = JSON.parse(stdout);
  expect(permissions.map(({ resource }) => resource.replace(/:\d{12}:/, ':1:')).sort()).toEqual([
    'arn:aws:s3:::<earlier value>',
    'arn:aws:s3:::files/<value of env:FOLDER>/*',
    'arn:aws:ssm:us-east-1:1:<earlier value>',
    'arn:aws:ssm:us-east-1:1:parameter/<secret>',
  ]);
  expect(findings.map(({ rule }) => rule)).toContain('secret-in-name');
});

test('a stage that is not deployed is all new, and planning it makes no bucket or key', async () => {
  const service = await createService({ example: 'shop', aws: true });
  const { code, deployed, changes } = await plan(service, '--exit-code');
  expect(code).toBe(2);
  expect(deployed).toBe(false);
  expect(new Set(changes.map(({ action }) => action))).toEqual(new Set(['create']));
  expect(writesOf(service)).toEqual([]);
});

test('a nested template that was overwritten, and new code without versions, are both seen', async () => {
  const service = await createService({ aws: true });
  const Bucket = `templates-${service.aws.id}`;
  const s3 = service.aws.client(S3);
  const upload = (...ids: string[]) => {
    const Resources = Object.fromEntries(
      ids.map((id) => [id, { Type: 'AWS::SQS::Queue', Properties: { QueueName: id } }]),
    );
    return s3.putObject({ Bucket, Key: 'storage.json', Body: JSON.stringify({ Resources }) });
  };
  await s3.createBucket({ Bucket });
  await upload('Jobs', 'Mail');
  const Storage = {
    Type: 'AWS::CloudFormation::Stack',
    Properties: { TemplateURL: `https://${Bucket}.s3.amazonaws.com/storage.json` },
  };
  service.configure({
    plugins: [PLUGIN],
    provider: { versionFunctions: false },
    package: { individually: true, patterns: ['!*.js'] },
    functions: {
      api: { handler: 'handler.main', package: { patterns: ['handler.js'] } },
      other: { handler: 'other.main', package: { patterns: ['other.js'] } },
    },
    resources: { Resources: { Storage } },
  });
  service.write('other.js', 'exports.main = async () => 1;');
  await service.sls('deploy');
  await upload('Jobs');
  service.write('other.js', 'exports.main = async () => 2;');
  expect((await plan(service)).changes).toMatchObject([
    { logicalId: 'OtherLambdaFunction', action: 'update', function: { code: true } },
    { logicalId: 'Storage/Mail', action: 'delete', losesData: true },
  ]);
});

test('functions that the real split-stacks has moved into nested stacks are checked and compared', async () => {
  const SPLIT = 'serverless-plugin-split-stacks';
  const config = (handler: string) => ({
    plugins: [PLUGIN, SPLIT],
    custom: { splitStacks: { perFunction: true, perType: false } },
    provider: { deploymentMethod: 'direct' },
    functions: { api: { handler: 'handler.main' }, mailer: { handler } },
  });
  const link = { [SPLIT]: join(ROOT, 'test/community/node_modules', SPLIT) };
  const service = await createService({ aws: true, link, config: config('handler.main') });
  await service.sls('deploy');
  service.configure(config('gone.main'));
  const { changes, findings } = await plan(service);
  expect(changes).toMatchObject([
    { logicalId: expect.stringMatching(/\/MailerLambdaFunction$/), properties: ['Handler'] },
  ]);
  expect(findings.filter(({ severity }) => severity === 'error')).toMatchObject([
    { rule: 'handler-missing', message: expect.stringContaining('function "mailer"') },
  ]);
});

test("the guard of a rollback reads the real split-stacks' nested templates from the bucket", async () => {
  const SPLIT = 'serverless-plugin-split-stacks';
  const service = await createService({
    aws: true,
    link: { [SPLIT]: join(ROOT, 'test/community/node_modules', SPLIT) },
    config: {
      plugins: [PLUGIN, SPLIT],
      custom: { splitStacks: { perFunction: true, perType: false }, stagekit: { protect: ['dev'] } },
      provider: { deploymentMethod: 'direct' },
    },
  });
  await service.sls('deploy');
  service.aws.calls.splice(0);
  await service.sls(`rollback --timestamp ${firstTimestamp(service)}`);
  const read = service.aws.calls.filter(({ caller, action }) => caller === 'plan' && action === 'GetObject');
  expect(read.map(({ url }) => url)).toContainEqual(expect.stringContaining('nested-stack'));
});
