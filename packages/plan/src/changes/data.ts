// Which resources hold data, and what becomes of it.
import { DEPLOYMENT_BUCKET } from '@stagekit/core/internal/host/generated';
import type { Resource } from '../stacks/types.js';
import type { DataFate } from '../types.js';

const TYPES_BY_KIND = {
  table: [
    'DynamoDB::Table',
    'DynamoDB::GlobalTable',
    'Cassandra::Table',
    'Timestream::Table',
    'S3Tables::Table',
    'Serverless::SimpleTable',
  ],
  bucket: ['S3::Bucket', 'S3Express::DirectoryBucket', 'S3Tables::TableBucket', 'S3Vectors::VectorBucket'],
  queue: ['SQS::Queue'],
  stream: ['Kinesis::Stream', 'KinesisVideo::Stream', 'MSK::Cluster', 'MSK::ServerlessCluster'],
  'user pool': ['Cognito::UserPool'],
  database: [
    'RDS::DBInstance',
    'RDS::DBCluster',
    'DocDB::DBCluster',
    'DocDBElastic::Cluster',
    'DSQL::Cluster',
    'Neptune::DBCluster',
    'NeptuneGraph::Graph',
    'Redshift::Cluster',
    'RedshiftServerless::Namespace',
    'Timestream::Database',
    'QLDB::Ledger',
    'MemoryDB::Cluster',
    'ElastiCache::CacheCluster',
    'ElastiCache::ReplicationGroup',
    'ElastiCache::ServerlessCache',
    'Elasticsearch::Domain',
    'OpenSearchService::Domain',
    'OpenSearchServerless::Collection',
  ],
  'file system': ['EFS::FileSystem', 'FSx::FileSystem', 'FSx::Volume', 'EC2::Volume'],
  key: ['KMS::Key', 'KMS::ReplicaKey'],
};

const KINDS = new Map<string, string>(
  Object.entries(TYPES_BY_KIND).flatMap(([kind, types]) => types.map((type) => [`AWS::${type}`, kind] as const)),
);

function kindOf(logicalId: string, { Type, Properties }: Resource): string | undefined {
  // The framework's own bucket holds only packages, and an Aurora instance's data is its cluster's.
  if (logicalId === DEPLOYMENT_BUCKET) return undefined;
  if (Type === 'AWS::RDS::DBInstance' && Properties.DBClusterIdentifier !== undefined) return undefined;
  return KINDS.get(Type);
}

export const retains = (policy: unknown): boolean => policy === 'Retain' || policy === 'RetainExceptOnCreate';

/** `written` is the value of the attribute `policyName`. Undefined for a resource that holds no data. */
export function fateOf(
  logicalId: string,
  resource: Resource,
  policyName: DataFate['policyName'],
  written: unknown,
): DataFate | undefined {
  const kind = kindOf(logicalId, resource);
  if (kind === undefined) return undefined;
  if (retains(written)) return { kind, policyName, policy: 'Retain' };
  const snapshotsByDefault = policyName === 'DeletionPolicy' && resource.Type.startsWith('AWS::RDS::');
  const takesSnapshot = written === undefined ? snapshotsByDefault : written === 'Snapshot';
  return { kind, policyName, policy: takesSnapshot ? 'Snapshot' : 'Delete' };
}
