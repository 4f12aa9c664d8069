import { valueAt } from '@stagekit/core/internal';
import type { AwsOptions } from '@stagekit/core/internal/aws';

/** One describe call, and where each attribute stands in its answer. */
export interface Describer {
  action: string;
  describe: (physicalId: string, options: AwsOptions) => Promise<unknown>;
  /** The dotted path in the answer, by attribute. */
  paths: Record<string, string>;
}

const same = (...names: string[]): Record<string, string> => Object.fromEntries(names.map((name) => [name, name]));

// Each service's module, and with it its SDK client, loads when one of its resources is asked about.
const table: Describer = {
  action: 'dynamodb:DescribeTable',
  describe: async (id, options) => (await import('./aws/dynamodb.js')).table(id, options),
  paths: { StreamArn: 'LatestStreamArn', TableId: 'TableId' },
};

const DESCRIBERS: Record<string, Describer> = {
  'AWS::ApiGateway::RestApi': {
    action: 'apigateway:GET',
    describe: async (id, options) => (await import('./aws/rest-api.js')).rootResource(id, options),
    paths: { RootResourceId: 'id' },
  },
  'AWS::ApiGatewayV2::Api': {
    action: 'apigateway:GET',
    describe: async (id, options) => (await import('./aws/http-api.js')).api(id, options),
    paths: same('ApiEndpoint'),
  },
  'AWS::AppSync::GraphQLApi': {
    action: 'appsync:GetGraphqlApi',
    describe: async (id, options) => (await import('./aws/appsync.js')).api(id, options),
    paths: {
      GraphQLUrl: 'uris.GRAPHQL',
      RealtimeUrl: 'uris.REALTIME',
      GraphQLDns: 'dns.GRAPHQL',
      RealtimeDns: 'dns.REALTIME',
    },
  },
  'AWS::CloudFront::Distribution': {
    action: 'cloudfront:GetDistribution',
    describe: async (id, options) => (await import('./aws/cloudfront.js')).distribution(id, options),
    paths: same('DomainName'),
  },
  'AWS::DynamoDB::GlobalTable': table,
  'AWS::DynamoDB::Table': table,
  'AWS::EC2::SecurityGroup': {
    action: 'ec2:DescribeSecurityGroups',
    describe: async (id, options) => (await import('./aws/ec2.js')).securityGroup(id, options),
    paths: same('GroupId', 'VpcId'),
  },
  'AWS::Events::Rule': {
    action: 'events:DescribeRule',
    describe: async (id, options) => (await import('./aws/events.js')).rule(id, options),
    paths: same('Arn'),
  },
  'AWS::IAM::ManagedPolicy': {
    action: 'iam:GetPolicy',
    describe: async (id, options) => (await import('./aws/iam.js')).policy(id, options),
    paths: same('AttachmentCount', 'DefaultVersionId', 'IsAttachable', 'PermissionsBoundaryUsageCount', 'PolicyId'),
  },
  'AWS::IAM::Role': {
    action: 'iam:GetRole',
    describe: async (id, options) => (await import('./aws/iam.js')).role(id, options),
    paths: same('Arn', 'RoleId'),
  },
  'AWS::Lambda::Url': {
    action: 'lambda:GetFunctionUrlConfig',
    describe: async (id, options) => (await import('./aws/lambda.js')).functionUrl(id, options),
    paths: same('FunctionArn', 'FunctionUrl'),
  },
  'AWS::RDS::DBCluster': {
    action: 'rds:DescribeDBClusters',
    describe: async (id, options) => (await import('./aws/rds.js')).cluster(id, options),
    paths: {
      ...same('DBClusterArn', 'MasterUserSecret.SecretArn'),
      DBClusterResourceId: 'DbClusterResourceId',
      'Endpoint.Address': 'Endpoint',
      'Endpoint.Port': 'Port',
      'ReadEndpoint.Address': 'ReaderEndpoint',
    },
  },
  'AWS::RDS::DBInstance': {
    action: 'rds:DescribeDBInstances',
    describe: async (id, options) => (await import('./aws/rds.js')).instance(id, options),
    paths: {
      ...same('Endpoint.Address', 'Endpoint.HostedZoneId', 'Endpoint.Port'),
      ...same('DBInstanceArn', 'DbiResourceId', 'MasterUserSecret.SecretArn'),
    },
  },
  'AWS::SSM::Parameter': {
    action: 'ssm:GetParameter',
    describe: async (id, options) => (await import('./aws/ssm.js')).parameter(id, options),
    paths: { ...same('Type', 'Value'), Arn: 'ARN' },
  },
};

export const describerOf = (type: string): Describer | undefined => valueAt(DESCRIBERS, type) as Describer | undefined;
