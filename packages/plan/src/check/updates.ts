// Changes that CloudFormation refuses, although each template is sound.
import { isDeepStrictEqual } from 'node:util';
import type { Comparison } from '../changes/compare.js';
import type { Resource } from '../stacks/types.js';
import { resourcePath, type Change, type Fault } from '../types.js';

/** The property that gives a resource a name which no second one can have. */
const NAME_PROPERTIES: Record<string, string> = {
  'AWS::CloudWatch::Alarm': 'AlarmName',
  'AWS::DocDB::DBCluster': 'DBClusterIdentifier',
  'AWS::DynamoDB::GlobalTable': 'TableName',
  'AWS::DynamoDB::Table': 'TableName',
  'AWS::EC2::SecurityGroup': 'GroupName',
  'AWS::ECR::Repository': 'RepositoryName',
  'AWS::ECS::Cluster': 'ClusterName',
  'AWS::ElastiCache::CacheCluster': 'ClusterName',
  'AWS::ElastiCache::ReplicationGroup': 'ReplicationGroupId',
  'AWS::ElasticLoadBalancingV2::LoadBalancer': 'Name',
  'AWS::ElasticLoadBalancingV2::TargetGroup': 'Name',
  'AWS::Elasticsearch::Domain': 'DomainName',
  'AWS::Events::EventBus': 'Name',
  'AWS::IAM::ManagedPolicy': 'ManagedPolicyName',
  'AWS::IAM::Role': 'RoleName',
  'AWS::Kinesis::Stream': 'Name',
  'AWS::KinesisFirehose::DeliveryStream': 'DeliveryStreamName',
  'AWS::Lambda::Function': 'FunctionName',
  'AWS::Logs::LogGroup': 'LogGroupName',
  'AWS::Neptune::DBCluster': 'DBClusterIdentifier',
  'AWS::OpenSearchService::Domain': 'DomainName',
  'AWS::RDS::DBCluster': 'DBClusterIdentifier',
  'AWS::RDS::DBInstance': 'DBInstanceIdentifier',
  'AWS::Redshift::Cluster': 'ClusterIdentifier',
  'AWS::S3::Bucket': 'BucketName',
  'AWS::SecretsManager::Secret': 'Name',
  'AWS::SNS::Topic': 'TopicName',
  'AWS::SQS::Queue': 'QueueName',
  'AWS::SSM::Parameter': 'Name',
  'AWS::StepFunctions::StateMachine': 'StateMachineName',
};

const nameOf = (resource: Resource | undefined): unknown => resource?.Properties[NAME_PROPERTIES[resource.Type] ?? ''];

function replacementFaults(
  { logicalId, type, causes, conditional, properties }: Change,
  { after }: Comparison,
): Fault[] {
  if (causes.includes('Type')) {
    const message = `It is deployed as ${type}, and CloudFormation cannot change a type. Give the new resource another logical id.`;
    return [{ rule: 'type-changed', severity: 'error', message, path: resourcePath(logicalId, 'Type') }];
  }
  const nameProperty = NAME_PROPERTIES[type] ?? '';
  if (nameOf(after.get(logicalId)) === undefined || properties.includes(nameProperty)) return [];
  return [
    {
      rule: 'replacement-keeps-name',
      severity: conditional ? 'warning' : 'error',
      message:
        `A change of ${causes.join(' and ')} ${conditional ? 'may replace' : 'replaces'} it, which CloudFormation refuses ` +
        `while its ${nameProperty} stays the same. Undo the change, or change the name too.`,
      path: resourcePath(logicalId, 'Properties', causes[0] ?? ''),
    },
  ];
}

/** CloudFormation makes the new resource before it deletes the old one. */
function creationFaults(
  { logicalId, type }: Change,
  deleted: readonly Change[],
  { before, after }: Comparison,
): Fault[] {
  const name = nameOf(after.get(logicalId));
  if (name === undefined) return [];
  const holder = deleted.find((old) => old.type === type && isDeepStrictEqual(nameOf(before.get(old.logicalId)), name));
  if (!holder) return [];
  const message = `The deployed ${holder.logicalId} still has this name when the new resource is made. Keep the old logical id, or change the name too.`;
  return [
    {
      rule: 'name-taken',
      severity: 'error',
      message,
      path: resourcePath(logicalId, 'Properties', NAME_PROPERTIES[type] ?? ''),
    },
  ];
}

export function updateFaults(comparison: Comparison): Fault[] {
  const deleted = comparison.changes.filter(({ action }) => action === 'delete');
  return comparison.changes.flatMap((change) => {
    if (change.action === 'replace') return replacementFaults(change, comparison);
    return change.action === 'create' ? creationFaults(change, deleted, comparison) : [];
  });
}

/** After a failure or in mid-update, the template that AWS returns is not what is deployed. */
export function statusFaults(status: string): Fault[] {
  const isStuck = /^(ROLLBACK_COMPLETE|.*ROLLBACK_FAILED|DELETE_FAILED)$/.test(status);
  if (!isStuck && !/_(FAILED|IN_PROGRESS)$/.test(status)) return [];
  const effect = isStuck
    ? 'in which CloudFormation refuses an update. Repair or remove it first.'
    : 'so its resources may differ from the template that this plan compares with.';
  return [
    {
      rule: 'stack-status',
      severity: isStuck ? 'error' : 'warning',
      message: `The stack is in the state ${status}, ${effect}`,
      path: [],
    },
  ];
}
