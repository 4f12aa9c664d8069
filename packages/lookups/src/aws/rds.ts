import { DescribeDBClustersCommand, DescribeDBInstancesCommand, RDSClient } from '@aws-sdk/client-rds';
import { createClient, type AwsOptions } from '@stagekit/core/internal/aws';

export async function instance(DBInstanceIdentifier: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(RDSClient, options).send(new DescribeDBInstancesCommand({ DBInstanceIdentifier })))
    .DBInstances?.[0];
}

export async function cluster(DBClusterIdentifier: string, options: AwsOptions): Promise<unknown> {
  return (await createClient(RDSClient, options).send(new DescribeDBClustersCommand({ DBClusterIdentifier })))
    .DBClusters?.[0];
}
