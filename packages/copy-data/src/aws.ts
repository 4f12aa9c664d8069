import { setTimeout as sleep } from 'node:timers/promises';
import { DynamoDB, type TableDescription } from '@aws-sdk/client-dynamodb';
import { fromIni } from '@aws-sdk/credential-provider-ini';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { callAws, createClient, unlessMissing, type AwsOptions } from '@stagekit/core/internal/aws';
import { patiently } from './pace.js';
import type { Table } from './table.js';

const CREATION_POLL_MS = 1000;

/** That profile and nothing else: the SDK's chain would go on to the machine's own role, and so to another account. */
export function withProfile(options: AwsOptions, profile: string): AwsOptions {
  const read = fromIni({ profile, clientConfig: { region: options.region, requestHandler: options.requestHandler } });
  const credentials: AwsOptions['credentials'] = () =>
    read().catch((cause: unknown) => {
      const message = `--target-profile ${profile} gives no credentials. Check its name, or sign in. (${messageOf(cause)})`;
      throw new StagekitError('AWS_CREDENTIALS', message, { cause });
    });
  return { ...options, profile, credentials };
}

async function describe(client: DynamoDB, TableName: string, subject: string): Promise<TableDescription> {
  for (;;) {
    const answer = await patiently(subject, () => {
      const call = unlessMissing(client.describeTable({ TableName }), 'ResourceNotFoundException');
      return callAws('dynamodb:DescribeTable', subject, call);
    });
    const table = answer?.Table;
    if (!table || table.TableStatus === 'DELETING') {
      throw new StagekitError('TABLE_NOT_FOUND', `There is no ${subject}. Create it, or check the name and region.`);
    }
    if (table.TableStatus !== 'CREATING') return table;
    await sleep(CREATION_POLL_MS);
  }
}

export async function openTable(options: AwsOptions, nameOrArn: string): Promise<Table> {
  const client = createClient(DynamoDB, options);
  const subject = `table "${nameOrArn}" ${options.endpoint ? `at ${new URL(options.endpoint).host}` : `in ${options.region}`}`;
  const table = await describe(client, nameOrArn, subject);
  const typeOf = (name?: string): string =>
    table.AttributeDefinitions?.find(({ AttributeName }) => AttributeName === name)?.AttributeType ?? '';
  return {
    name: table.TableName ?? nameOrArn,
    subject,
    arn: table.TableArn ?? nameOrArn,
    createdAt: table.CreationDateTime?.getTime() ?? 0,
    replicaRegions: (table.Replicas ?? []).flatMap(({ RegionName }) => RegionName ?? []),
    keys: (table.KeySchema ?? []).map(({ AttributeName: name = '' }) => ({ name, type: typeOf(name) })),
    roughCount: table.ItemCount ?? 0,

    async scan({ segment: Segment, totalSegments: TotalSegments, limit: Limit, startKey }, abortSignal) {
      const input = { TableName: nameOrArn, Segment, TotalSegments, Limit, ExclusiveStartKey: startKey };
      const page = await callAws('dynamodb:Scan', subject, client.scan(input, { abortSignal }));
      return { items: page.Items ?? [], lastKey: page.LastEvaluatedKey };
    },

    async put(items, abortSignal) {
      const RequestItems = { [nameOrArn]: items.map((Item) => ({ PutRequest: { Item } })) };
      const call = client.batchWriteItem({ RequestItems }, { abortSignal });
      const { UnprocessedItems = {} } = await callAws('dynamodb:BatchWriteItem', subject, call);
      return Object.values(UnprocessedItems).flatMap((left) => left.map(({ PutRequest }) => PutRequest?.Item ?? {}));
    },
  };
}
