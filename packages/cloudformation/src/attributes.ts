import { valueAt } from '@stagekit/core/internal';

export interface Place {
  partition: string;
  urlSuffix: string;
  region: string;
  /** Costs a call, so it is asked only by the attributes that hold it. */
  accountId: () => string;
  /** The scheme of an API Gateway v2 endpoint, where the configuration tells it. */
  apiScheme?: string;
}

/** Gives undefined when this physical id does not tell the attribute exactly. */
type Derivation = (id: string, place: Place) => string | undefined;

const itself: Derivation = (id) => id;
const lastOf = (id: string, separator: string): string => id.slice(id.lastIndexOf(separator) + 1);
const afterColon: Derivation = (id) => lastOf(id, ':');
const afterSlash: Derivation = (id) => lastOf(id, '/');

const arn =
  (service: string, resource: (id: string) => string): Derivation =>
  (id, { partition, region, accountId }) =>
    `arn:${partition}:${service}:${region}:${accountId()}:${resource(id)}`;

// The regions whose website endpoint has a dash before the region. All newer ones have a dot.
const DASHED_WEBSITE = /^(us-east-1|us-west-[12]|eu-west-1|ap-southeast-[12]|ap-northeast-1|sa-east-1|us-gov-west-1)$/;

const table = { Arn: arn('dynamodb', (id) => `table/${id}`) };
const userPoolProvider = (id: string, { region, urlSuffix }: Place): string =>
  `cognito-idp.${region}.${urlSuffix}/${id}`;

const DERIVATIONS: Record<string, Record<string, Derivation>> = {
  'AWS::ApiGateway::RestApi': { RestApiId: itself },
  'AWS::ApiGatewayV2::Api': {
    ApiId: itself,
    ApiEndpoint: (id, { apiScheme, region, urlSuffix }) =>
      apiScheme && `${apiScheme}://${id}.execute-api.${region}.${urlSuffix}`,
  },
  'AWS::AppSync::GraphQLApi': { Arn: itself, ApiId: afterSlash },
  'AWS::CloudFront::Distribution': { Id: itself },
  'AWS::CloudWatch::Alarm': { Arn: arn('cloudwatch', (id) => `alarm:${id}`) },
  'AWS::Cognito::UserPool': {
    Arn: arn('cognito-idp', (id) => `userpool/${id}`),
    ProviderName: userPoolProvider,
    ProviderURL: (id, place) => `https://${userPoolProvider(id, place)}`,
    UserPoolId: itself,
  },
  'AWS::Cognito::UserPoolClient': { ClientId: itself },
  'AWS::DynamoDB::GlobalTable': table,
  'AWS::DynamoDB::Table': table,
  // A group made without a VpcId has its name for an id.
  'AWS::EC2::SecurityGroup': { GroupId: (id) => (id.startsWith('sg-') ? id : undefined) },
  'AWS::Events::EventBus': { Name: itself, Arn: arn('events', (id) => `event-bus/${id}`) },
  'AWS::Events::Rule': {
    // On another bus than the default one, the id is "bus|rule".
    Arn: (id, place) => {
      if (id.startsWith('arn:') && !id.includes('|')) return id;
      return id.includes('|') ? undefined : arn('events', (name) => `rule/${name}`)(id, place);
    },
  },
  'AWS::IAM::ManagedPolicy': { PolicyArn: itself },
  'AWS::Kinesis::Stream': { Arn: arn('kinesis', (id) => `stream/${id}`) },
  'AWS::KMS::Key': { KeyId: itself, Arn: arn('kms', (id) => `key/${id}`) },
  'AWS::Lambda::Alias': { AliasArn: itself },
  'AWS::Lambda::Function': { Arn: arn('lambda', (id) => `function:${id}`) },
  'AWS::Lambda::LayerVersion': { LayerVersionArn: itself },
  'AWS::Lambda::Version': { Version: afterColon, FunctionArn: itself },
  'AWS::Logs::LogGroup': { Arn: arn('logs', (id) => `log-group:${id}:*`) },
  'AWS::S3::Bucket': {
    Arn: (id, { partition }) => `arn:${partition}:s3:::${id}`,
    DomainName: (id, { urlSuffix }) => `${id}.s3.${urlSuffix}`,
    RegionalDomainName: (id, { region, urlSuffix }) => `${id}.s3.${region}.${urlSuffix}`,
    DualStackDomainName: (id, { region, urlSuffix }) => `${id}.s3.dualstack.${region}.${urlSuffix}`,
    WebsiteURL: (id, { region, urlSuffix }) =>
      `http://${id}.s3-website${DASHED_WEBSITE.test(region) ? '-' : '.'}${region}.${urlSuffix}`,
  },
  'AWS::SecretsManager::Secret': { Id: itself },
  'AWS::SNS::Topic': { TopicArn: itself, TopicName: afterColon },
  'AWS::SQS::Queue': { QueueUrl: itself, QueueName: afterSlash, Arn: arn('sqs', (id) => lastOf(id, '/')) },
  'AWS::StepFunctions::StateMachine': { Arn: itself, Name: afterColon },
};

/** An attribute that follows exactly from a resource's physical id, or else undefined. */
export function derivedAttribute(type: string, id: string, name: string, place: Place): string | undefined {
  return (valueAt(DERIVATIONS, type, name) as Derivation | undefined)?.(id, place);
}

/** The attributes of a type that follow from its physical id. */
export const derivedAttributeNames = (type: string): string[] => Object.keys(valueAt(DERIVATIONS, type) ?? {});
