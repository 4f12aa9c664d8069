import { isDeepStrictEqual } from 'node:util';
import { nameOf, StagekitError } from '@stagekit/core/internal';
import { poll } from '@stagekit/core/internal/aws/back-off';
import { chunked } from '@stagekit/core/internal/util/lists';
import { arnOf } from '../arns.js';
import type { Client } from '../front/client.js';
import { itemsIn, type Item } from './table-seed.js';
import { isNew, required, type Declared, type Keeper, type ResourceType } from './type.js';

type KeySchema = { AttributeName: string; KeyType: string }[];

interface Index {
  IndexName: string;
  KeySchema: KeySchema;
  Projection: object;
}

/** As CreateTable takes them. */
export interface TableSettings {
  KeySchema: KeySchema;
  AttributeDefinitions: { AttributeName: string; AttributeType: string }[];
  GlobalSecondaryIndexes?: Index[];
  LocalSecondaryIndexes?: Index[];
  StreamSpecification?: { StreamEnabled: true; StreamViewType: string };
}

type Properties = TableSettings & { TableName: string; KinesisStreamSpecification: object };

const nameOfTable = ({ properties, generatedName }: Declared<Properties>): string =>
  properties.TableName ?? generatedName(255);

/** Without their throughput: every local table is on demand. */
const indexesOf = (indexes: Index[] | undefined): Index[] | undefined =>
  indexes?.length
    ? indexes.map(({ IndexName, KeySchema, Projection }) => ({ IndexName, KeySchema, Projection }))
    : undefined;

export const table: ResourceType<Properties> = {
  ref: nameOfTable,
  attribute(declared, name) {
    if (name !== 'StreamArn') return undefined;
    required(declared.properties.StreamSpecification, `The StreamSpecification of ${declared.logicalId}`);
    // An engine labels a stream with the time at which it was made, and this must be the same in every run.
    return arnOf(declared.region, 'dynamodb', `table/${nameOfTable(declared)}/stream/2000-01-01T00:00:00.000`);
  },
  plan(declared, plan) {
    const { logicalId, properties } = declared;
    if ('KinesisStreamSpecification' in properties) {
      plan.notices.push(`The changes of ${logicalId} do not go to its Kinesis stream locally.`);
    }
    const StreamViewType = properties.StreamSpecification?.StreamViewType;
    const settings: TableSettings = {
      KeySchema: required(properties.KeySchema, 'KeySchema'),
      AttributeDefinitions: required(properties.AttributeDefinitions, 'AttributeDefinitions'),
      GlobalSecondaryIndexes: indexesOf(properties.GlobalSecondaryIndexes),
      LocalSecondaryIndexes: indexesOf(properties.LocalSecondaryIndexes),
      StreamSpecification: StreamViewType ? { StreamEnabled: true, StreamViewType } : undefined,
    };
    plan.resources.push({ logicalId, type: 'AWS::DynamoDB::Table', name: nameOfTable(declared), settings });
  },
};

const PATIENCE = { totalMs: 60_000, firstMs: 20, longestMs: 500 };
const BATCH_SIZE = 25;

async function untilActive(aws: Client, TableName: string): Promise<void> {
  await poll(async () => {
    const { Table } = await aws.json<{ Table: { TableStatus: string } }>('dynamodb', 'DescribeTable', { TableName });
    return Table.TableStatus === 'ACTIVE' || undefined;
  }, PATIENCE);
}

async function writeAll(aws: Client, name: string, requests: object[]): Promise<void> {
  for (let batch of chunked(requests, BATCH_SIZE)) {
    while (batch.length > 0) {
      const input = { RequestItems: { [name]: batch } };
      const result = await aws.json<{ UnprocessedItems?: Record<string, object[]> }>(
        'dynamodb',
        'BatchWriteItem',
        input,
      );
      batch = result.UnprocessedItems?.[name] ?? [];
    }
  }
}

/** What UpdateTable must be told, one change a call. */
function changesBetween(before: TableSettings, after: TableSettings): object[] {
  const onlyIn = (one: TableSettings, other: TableSettings): Index[] =>
    (one.GlobalSecondaryIndexes ?? []).filter(
      (index) => !other.GlobalSecondaryIndexes?.some((same) => isDeepStrictEqual(same, index)),
    );
  const { AttributeDefinitions, StreamSpecification } = after;
  const streams = isDeepStrictEqual(before.StreamSpecification, StreamSpecification)
    ? []
    : [before.StreamSpecification && { StreamEnabled: false }, StreamSpecification].filter(Boolean);
  return [
    ...onlyIn(before, after).map(({ IndexName }) => ({ GlobalSecondaryIndexUpdates: [{ Delete: { IndexName } }] })),
    ...onlyIn(after, before).map((Create) => ({ AttributeDefinitions, GlobalSecondaryIndexUpdates: [{ Create }] })),
    ...streams.map((specification) => ({ StreamSpecification: specification })),
  ];
}

export const tableKeeper: Keeper<TableSettings> = {
  service: 'dynamodb',
  async create(aws, { name, settings }) {
    const input = { TableName: name, BillingMode: 'PAY_PER_REQUEST', ...settings };
    const isMade = await isNew(aws.json('dynamodb', 'CreateTable', input));
    await untilActive(aws, name);
    return isMade;
  },
  async update(aws, { name, settings }, before) {
    const fixed = ({ KeySchema, LocalSecondaryIndexes }: TableSettings): unknown => [KeySchema, LocalSecondaryIndexes];
    if (!isDeepStrictEqual(fixed(before), fixed(settings))) return 'Its keys and local indexes cannot change in place.';
    for (const change of changesBetween(before, settings)) {
      await aws.json('dynamodb', 'UpdateTable', { TableName: name, ...change });
      await untilActive(aws, name);
    }
    return undefined;
  },
  async reset(aws, { name, settings }) {
    const keyOf = (item: Item): object =>
      Object.fromEntries(settings.KeySchema.map(({ AttributeName }) => [AttributeName, item[AttributeName]]));
    for (;;) {
      const { Items } = await aws.json<{ Items: Item[] }>('dynamodb', 'Scan', {
        TableName: name,
        ConsistentRead: true,
      });
      if (Items.length === 0) return;
      await writeAll(
        aws,
        name,
        Items.map((item) => ({ DeleteRequest: { Key: keyOf(item) } })),
      );
    }
  },
  async seed(aws, { name, settings }, path) {
    const requests = itemsIn(path, settings).map((Item) => ({ PutRequest: { Item } }));
    try {
      await writeAll(aws, name, requests);
    } catch (cause) {
      if (nameOf(cause) !== 'ValidationException' || !(cause instanceof Error)) throw cause;
      throw new StagekitError('LOCAL_INVALID_SEED', `${path} has an item that DynamoDB refuses: ${cause.message}`, {
        cause,
      });
    }
  },
};
