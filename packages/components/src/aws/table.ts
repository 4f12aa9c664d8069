import { isDeepStrictEqual } from 'node:util';
import {
  DynamoDB,
  paginateListTables,
  type AttributeDefinition,
  type AttributeValue,
  type GlobalSecondaryIndex,
  type KeySchemaElement,
  type TableDescription,
  type UpdateTableInput,
} from '@aws-sdk/client-dynamodb';
import { StagekitError } from '@stagekit/core/internal';
import { createClient } from '@stagekit/core/internal/aws';
import { allOf, callsTo, changeIf, clients, until, type Driver, type Target } from './driver.js';

export interface TableSpec {
  AttributeDefinitions: AttributeDefinition[];
  KeySchema: KeySchemaElement[];
  GlobalSecondaryIndexes?: GlobalSecondaryIndex[];
  LocalSecondaryIndexes?: GlobalSecondaryIndex[];
}

type Index = Partial<Pick<GlobalSecondaryIndex, 'IndexName' | 'KeySchema' | 'Projection'>>;

const dynamoDb = clients((options) => createClient(DynamoDB, options));
const { call, ifThere } = callsTo('dynamodb', 'ResourceNotFoundException');

// Filling a new index can take hours.
const MINUTES = 180;
const BUSY = ['CREATING', 'UPDATING', 'DELETING'];

/** Waits until no change is under way. */
async function read(target: Target): Promise<TableDescription | undefined> {
  const settled = async (): Promise<{ live?: TableDescription } | false> => {
    const live = (
      await ifThere('DescribeTable', target.name, dynamoDb(target).describeTable({ TableName: target.name }))
    )?.Table;
    const statuses = [live?.TableStatus, ...(live?.GlobalSecondaryIndexes ?? []).map((index) => index.IndexStatus)];
    return !statuses.some((status) => BUSY.includes(status ?? '')) && { live };
  };
  return (await until(`table ${target.name}`, settled, MINUTES)).live;
}

/** Equal for two indexes when neither would have to be built anew to become the other. */
function signature(
  { AttributeDefinitions = [] }: TableSpec | TableDescription,
  { IndexName, KeySchema = [], Projection }: Index,
): string {
  const typeOf = (name?: string): string | undefined =>
    AttributeDefinitions.find((one) => one.AttributeName === name)?.AttributeType;
  const keys = KeySchema.map(({ AttributeName, KeyType }) =>
    JSON.stringify([KeyType, AttributeName, typeOf(AttributeName)]),
  ).sort();
  return JSON.stringify([IndexName, keys, Projection?.ProjectionType, Projection?.NonKeyAttributes?.toSorted() ?? []]);
}

const fixedParts = (table: TableSpec | TableDescription): string[] =>
  [{ KeySchema: table.KeySchema }, ...(table.LocalSecondaryIndexes ?? [])]
    .map((index) => signature(table, index))
    .sort();

const globalIndexes = (table: TableSpec | TableDescription): Map<string, Index> =>
  new Map((table.GlobalSecondaryIndexes ?? []).map((index: Index) => [signature(table, index), index] as const));

export const table: Driver<TableSpec, TableDescription> = {
  kind: 'table',
  read,
  create: (target, spec) =>
    call(
      'CreateTable',
      target.name,
      dynamoDb(target).createTable({ ...spec, TableName: target.name, BillingMode: 'PAY_PER_REQUEST' }),
    ),
  changes(target, spec, live) {
    if (!isDeepStrictEqual(fixedParts(spec), fixedParts(live))) {
      throw new StagekitError(
        'NEEDS_REPLACEMENT',
        `DynamoDB cannot change the keys or local indexes of the table ${target.name}. Give it a new name, which replaces it.`,
      );
    }
    // DynamoDB takes one index at a time.
    const update = (input: Omit<UpdateTableInput, 'TableName'>) => async () => {
      await call('UpdateTable', target.name, dynamoDb(target).updateTable({ ...input, TableName: target.name }));
      await read(target);
    };
    const [wanted, found] = [globalIndexes(spec), globalIndexes(live)];
    // A table that was made elsewhere may have fixed capacity, which an index must then have too.
    const { ReadCapacityUnits, WriteCapacityUnits } = live.ProvisionedThroughput ?? {};
    const capacity = ReadCapacityUnits ? { ProvisionedThroughput: { ReadCapacityUnits, WriteCapacityUnits } } : {};
    return [
      ...[...found].flatMap(([key, { IndexName = '' }]) =>
        changeIf(
          !wanted.has(key),
          `delete the index ${IndexName}`,
          update({ GlobalSecondaryIndexUpdates: [{ Delete: { IndexName } }] }),
        ),
      ),
      ...[...wanted].flatMap(([key, { IndexName = '', KeySchema = [], Projection }]) => {
        const { AttributeDefinitions } = spec;
        const Create = { IndexName, KeySchema, Projection, ...capacity };
        return changeIf(
          !found.has(key),
          `add the index ${IndexName}`,
          update({ AttributeDefinitions, GlobalSecondaryIndexUpdates: [{ Create }] }),
        );
      }),
    ];
  },
  list: (site) =>
    call(
      'ListTables',
      'the tables',
      allOf(paginateListTables({ client: dynamoDb(site) }, {}), (page) => page.TableNames),
    ),
  async holdsData(target) {
    // The table's own ItemCount is hours old.
    const page = await ifThere(
      'Scan',
      target.name,
      dynamoDb(target).scan({ TableName: target.name, Limit: 1, Select: 'COUNT', ConsistentRead: true }),
    );
    return Boolean(page?.Count) || page?.LastEvaluatedKey !== undefined;
  },
  async delete(target) {
    await ifThere('DeleteTable', target.name, dynamoDb(target).deleteTable({ TableName: target.name }));
    await read(target);
  },
};

export const putItem = (target: Pick<Target, 'aws' | 'name'>, Item: Record<string, AttributeValue>): Promise<unknown> =>
  call('PutItem', target.name, dynamoDb(target).putItem({ TableName: target.name, Item }));
