// The template as other plugins leave it. split-stacks and iam-roles-per-function are the real ones.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createService, ROOT, type Service } from '../bed';

const SPLIT = 'serverless-plugin-split-stacks';
const ROLES = 'serverless-iam-roles-per-function';
const link = Object.fromEntries([SPLIT, ROLES].map((name) => [name, join(ROOT, 'test/community/node_modules', name)]));
const env = { PASSWORD: 'a-made-up-password' };
const ownStatements = [{ Effect: 'Allow', Action: ['s3:GetObject'], Resource: '*' }];

function allResources(service: Service) {
  const names = readdirSync(join(service.dir, '.serverless')).filter((name) => name.includes('nested-stack'));
  const nested = names.map((name) => JSON.parse(service.read(`.serverless/${name}`)).Resources);
  return { nested: Object.assign({}, ...nested), all: Object.assign({}, service.template().Resources, ...nested) };
}

describe.each([
  ['before', [SPLIT, ROLES, 'serverless-stagekit']],
  ['after', ['serverless-stagekit', ROLES, SPLIT]],
])('with split-stacks and iam-roles-per-function listed %s the suite', (_, plugins) => {
  let resources: ReturnType<typeof allResources>;
  beforeAll(async () => {
    const service = await createService({
      aws: true,
      link,
      config: {
        plugins,
        custom: {
          splitStacks: { perFunction: true, perType: false },
          kmsKeyAddRoleStatement: true,
          encrypted: { PASSWORD: '${env:PASSWORD}' },
        },
        functions: {
          api: {
            handler: 'handler.main',
            environment: { PASSWORD: 'x', HOST: 'db.#{AWS::Region}', QUEUE: '#{Jobs}', KEPT: '##{Jobs}' },
            iamRoleStatements: ownStatements,
          },
          plain: { handler: 'handler.main', iamRoleStatements: ownStatements },
        },
        resources: { Resources: { Jobs: { Type: 'AWS::SQS::Queue' } } },
      },
    });
    await service.sls('package', { env });
    resources = allResources(service);
  });

  test('variables are converted in the nested stack, and an escaped one stays text', () => {
    expect(resources.nested.ApiLambdaFunction.Properties.Environment.Variables).toMatchObject({
      HOST: { 'Fn::Sub': ['db.${AWS::Region}', {}] },
      KEPT: '#{Jobs}',
    });
  });

  test('a reference to a resource of the parent becomes a parameter', () => {
    const { QUEUE } = resources.nested.ApiLambdaFunction.Properties.Environment.Variables;
    expect(JSON.stringify(QUEUE)).toContain('JobsParameter');
  });

  test('only the role of the function that has a secret may decrypt', () => {
    const mayDecrypt = (id: string) => JSON.stringify(resources.all[id]).includes('kms:Decrypt');
    expect(['ApiIamRoleLambdaExecution', 'PlainIamRoleLambdaExecution'].filter(mayDecrypt)).toEqual([
      'ApiIamRoleLambdaExecution',
    ]);
  });
});

test('a function whose role cannot open its secret is named, and one whose role can is not', async () => {
  const decrypts = [{ Effect: 'Allow', Action: ['kms:*'], Resource: '*' }];
  const service = await createService({
    aws: true,
    link,
    config: {
      plugins: ['serverless-stagekit/encrypted', ROLES],
      provider: { environment: { PASSWORD: 'x' } },
      custom: { encrypted: { PASSWORD: '${env:PASSWORD}' } },
      functions: {
        locked: { handler: 'handler.main', iamRoleStatements: ownStatements },
        able: { handler: 'handler.main', iamRoleStatements: decrypts },
      },
    },
  });
  const { stderr } = await service.sls('package', { env });
  expect(stderr.match(/The role \w+ cannot open the secrets of [\w, ]+/g)).toEqual([
    'The role LockedIamRoleLambdaExecution cannot open the secrets of locked',
  ]);
});

test('a token that a plugin copied into the template stops packaging', async () => {
  const copier = `module.exports = class {
    constructor({ service }) {
      let early;
      this.hooks = {
        initialize: () => (early = service.custom.token),
        'before:aws:package:finalize:saveServiceState': () =>
          (service.provider.compiledCloudFormationTemplate.Description = early),
      };
    }
  };`;
  const service = await createService({
    aws: true,
    config: { plugins: ['serverless-stagekit/encrypted', './copier.js'], custom: { token: '${secrets:token}' } },
    files: { 'copier.js': copier },
  });
  await service.sls('secrets set --name token', { input: 'a-made-up-token' });
  const { output } = await service.sls('package', { fails: true });
  expect(output).toMatch(/would ship a placeholder in place of a secret:\n +- token in Description/);
});

test('a variable in a setting that never reaches the template stops packaging', async () => {
  const service = await createService({
    config: {
      plugins: ['serverless-stagekit/sub-variables'],
      provider: { iam: { deploymentRole: 'arn:aws:iam::#{AWS::AccountId}:role/deployer' } },
    },
  });
  const { output } = await service.sls('package', { fails: true });
  expect(output).toContain('#{AWS::AccountId} in provider.iam.deploymentRole');
});
