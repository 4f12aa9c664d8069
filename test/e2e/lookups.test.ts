// The calls behind the evaluator, made with the real SDK from this process.
import { APIGateway } from '@aws-sdk/client-api-gateway';
import { ApiGatewayV2 } from '@aws-sdk/client-apigatewayv2';
import { AppSync } from '@aws-sdk/client-appsync';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { EC2 } from '@aws-sdk/client-ec2';
import { EventBridge } from '@aws-sdk/client-eventbridge';
import { IAM } from '@aws-sdk/client-iam';
import { Lambda } from '@aws-sdk/client-lambda';
import { RDS } from '@aws-sdk/client-rds';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SSM } from '@aws-sdk/client-ssm';
import { serviceLookups } from '@stagekit/lookups';
import { zipSync } from 'fflate';
import { createService, errorAnswer, jsonAnswer, type AwsAccount } from '../bed';

let aws: AwsAccount;
let lookups: ReturnType<typeof serviceLookups>;
beforeEach(async () => {
  ({ aws } = await createService({ aws: true }));
  lookups = serviceLookups(aws.options());
});

const attribute = (type: string, physicalId: string, name: string) =>
  lookups.attribute({ logicalId: 'It', type: type.replace(/^(?!Custom)/, 'AWS::'), physicalId }, name);

const POLICY = JSON.stringify({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action: 's3:*', Resource: '*' }],
});
const TRUST = JSON.stringify({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Principal: { Service: 'lambda.amazonaws.com' }, Action: 'sts:AssumeRole' }],
});
const createRole = async () =>
  (await aws.client(IAM).createRole({ RoleName: 'worker', Path: '/shop/', AssumeRolePolicyDocument: TRUST })).Role!;
const DATABASE = { Engine: 'postgres', MasterUsername: 'shop', MasterUserPassword: 'test-only' };

/** Each makes a resource, and gives its physical id and the attributes to expect. */
const RESOURCES: Record<string, () => Promise<[string | undefined, object]>> = {
  'ApiGateway::RestApi': async () => {
    const { id } = await aws.client(APIGateway).createRestApi({ name: 'api' });
    return [id, { RootResourceId: (await aws.client(APIGateway).getResources({ restApiId: id })).items![0].id }];
  },
  'ApiGatewayV2::Api': async () => {
    const { ApiId, ApiEndpoint } = await aws.client(ApiGatewayV2).createApi({ Name: 'api', ProtocolType: 'HTTP' });
    return [ApiId, { ApiEndpoint }];
  },
  'AppSync::GraphQLApi': async () => {
    const { graphqlApi } = await aws.client(AppSync).createGraphqlApi({ name: 'api', authenticationType: 'API_KEY' });
    return [graphqlApi!.arn, { GraphQLUrl: graphqlApi!.uris!.GRAPHQL }];
  },
  'DynamoDB::Table': async () => {
    const { TableDescription } = await aws.client(DynamoDB).createTable({
      TableName: 'orders',
      BillingMode: 'PAY_PER_REQUEST',
      AttributeDefinitions: [{ AttributeName: 'id', AttributeType: 'S' }],
      KeySchema: [{ AttributeName: 'id', KeyType: 'HASH' }],
      StreamSpecification: { StreamEnabled: true, StreamViewType: 'KEYS_ONLY' },
    });
    return ['orders', { StreamArn: TableDescription!.LatestStreamArn }];
  },
  'EC2::SecurityGroup': async () => {
    const VpcId = (await aws.client(EC2).createVpc({ CidrBlock: '10.0.0.0/16' })).Vpc!.VpcId;
    return [
      (await aws.client(EC2).createSecurityGroup({ GroupName: 'g', Description: 'g', VpcId })).GroupId,
      { VpcId },
    ];
  },
  'Events::Rule': async () => {
    await aws.client(EventBridge).createEventBus({ Name: 'bus' });
    await aws.client(EventBridge).putRule({ Name: 'r', EventBusName: 'bus', EventPattern: '{"source":["shop"]}' });
    return ['bus|r', { Arn: `arn:aws:events:us-east-1:${aws.id}:rule/bus/r` }];
  },
  'IAM::ManagedPolicy': async () => {
    const { Policy } = await aws.client(IAM).createPolicy({ PolicyName: 'p', PolicyDocument: POLICY });
    return [Policy!.Arn, { PolicyId: Policy!.PolicyId, AttachmentCount: '0' }];
  },
  'IAM::Role': async () => [
    'worker',
    { Arn: `arn:aws:iam::${aws.id}:role/shop/worker`, RoleId: (await createRole()).RoleId },
  ],
  'Lambda::Url': async () => {
    const Code = { ZipFile: zipSync({ 'a.js': new Uint8Array(1) }) };
    const definition = { FunctionName: 'f', Role: (await createRole()).Arn, Handler: 'a.b', Code };
    const { FunctionArn } = await aws.client(Lambda).createFunction({ ...definition, Runtime: 'nodejs20.x' });
    const { FunctionUrl } = await aws
      .client(Lambda)
      .createFunctionUrlConfig({ FunctionName: 'f', AuthType: 'AWS_IAM' });
    return [FunctionArn, { FunctionUrl, FunctionArn }];
  },
  'RDS::DBCluster': async () => {
    const definition = { ...DATABASE, Engine: 'aurora-postgresql', DBClusterIdentifier: 'db' };
    const { Endpoint, ReaderEndpoint } = (await aws.client(RDS).createDBCluster(definition)).DBCluster!;
    return ['db', { 'Endpoint.Address': Endpoint, 'ReadEndpoint.Address': ReaderEndpoint, 'Endpoint.Port': '5432' }];
  },
  'RDS::DBInstance': async () => {
    const definition = { ...DATABASE, DBInstanceIdentifier: 'db', DBInstanceClass: 'db.t3.micro' };
    const { Endpoint, DBInstanceArn } = (await aws.client(RDS).createDBInstance(definition)).DBInstance!;
    return ['db', { 'Endpoint.Address': Endpoint!.Address, 'Endpoint.Port': '5432', DBInstanceArn }];
  },
  'SSM::Parameter': async () => {
    await aws.client(SSM).putParameter({ Name: '/p', Type: 'StringList', Value: 'a,b' });
    return ['/p', { Value: 'a,b', Type: 'StringList' }];
  },
};

test.each(Object.keys(RESOURCES))('the attributes of %s cost one call', async (type) => {
  const [id, expected] = await RESOURCES[type]();
  const values = await Promise.all(Object.keys(expected).map((name) => attribute(type, id!, name)));
  expect(values).toEqual(Object.values(expected));
  expect(aws.calls).toHaveLength(1);
});

test("a distribution's domain (injected)", async () => {
  aws.intercept(
    ({ url }) => url.endsWith('/E1') && { body: '<Distribution><DomainName>d.test</DomainName></Distribution>' },
  );
  expect(await attribute('CloudFront::Distribution', 'E1', 'DomainName')).toBe('d.test');
});

test('any other type is asked of Cloud Control (injected), and failing that the ways out are named', async () => {
  const Properties = JSON.stringify({ Endpoint: { Port: 6379 }, Zones: ['a', 'b'] });
  aws.intercept((call) =>
    JSON.parse(call.body).Identifier === 'cache'
      ? jsonAnswer({ ResourceDescription: { Properties } })
      : errorAnswer(call, 'UnsupportedActionException'),
  );
  expect(await attribute('MemoryDB::Cluster', 'cache', 'Endpoint.Port')).toBe('6379');
  expect(await attribute('MemoryDB::Cluster', 'cache', 'Zones')).toEqual(['a', 'b']);
  await expect(attribute('MemoryDB::Cluster', 'cache', 'Endpoint')).rejects.toThrow(/getAttMap.*stack output/);
  await expect(attribute('SQS::Queue', 'jobs', 'ARN')).rejects.toThrow(/Did you mean "Arn".*Unsupported.*getAttMap/);
  await expect(attribute('Custom::Thing', 'id', 'Out')).rejects.toThrow('custom resource');
  expect(aws.calls.map(({ action }) => action)).toEqual(['GetResource', 'GetResource']);
});

test('a denied describe call (injected) names its action', async () => {
  aws.intercept((call) => errorAnswer(call, 'AccessDenied', 'No.', 403));
  await expect(attribute('IAM::Role', 'worker', 'Arn')).rejects.toThrow('Allow iam:GetRole');
});

test('without its own client, a call is repeated when throttled and names its action when denied (both injected)', async () => {
  aws.intercept((call) => errorAnswer(call, aws.calls.length === 1 ? 'RequestLimitExceeded' : 'UnauthorizedOperation'));
  await expect(attribute('EC2::SecurityGroup', 'sg-1', 'VpcId')).rejects.toThrow('Allow ec2:DescribeSecurityGroups');
  expect(aws.calls).toHaveLength(2);
});

test('the zones of a region', async () => {
  expect(await lookups.availabilityZones('eu-west-1')).toEqual(['eu-west-1a', 'eu-west-1b', 'eu-west-1c']);
});

test('SSM parameters by version, and never a SecureString', async () => {
  const ssm = aws.client(SSM);
  for (const Value of ['one', 'two']) await ssm.putParameter({ Name: '/p', Type: 'String', Value, Overwrite: true });
  await ssm.putParameter({ Name: '/secure', Type: 'SecureString', Value: 'hunter2' });
  expect([await lookups.ssmParameter('/p'), await lookups.ssmParameter('/p:1')]).toEqual(['two', 'one']);
  await expect(lookups.ssmParameter('/secure')).rejects.toThrow('is a SecureString');
  await expect(lookups.ssmParameter('/none')).rejects.toThrow('There is no SSM parameter "/none" in us-east-1.');
});

test("secrets by stage and version, in their ARN's region", async () => {
  const secrets = aws.client(SecretsManager, 'eu-west-1');
  const { ARN: id = '', VersionId: versionId } = await secrets.createSecret({ Name: 's', SecretString: 'one' });
  await secrets.putSecretValue({ SecretId: id, SecretString: 'two' });
  const versions = [{ id }, { id, versionStage: 'AWSPREVIOUS' }, { id, versionId }];
  expect(await Promise.all(versions.map(lookups.secret))).toEqual(['two', 'one', 'one']);
  await expect(lookups.secret({ id: 's' })).rejects.toThrow('There is no secret "s" in us-east-1.');
});
