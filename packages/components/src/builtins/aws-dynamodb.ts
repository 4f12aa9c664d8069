import type { GlobalSecondaryIndex, KeySchemaElement } from '@aws-sdk/client-dynamodb';
import { didYouMean, isRecord, StagekitError } from '@stagekit/core/internal';
import { parseJson, toPlainData } from '@stagekit/core/internal/util/documents';
import { arnOf } from '../aws/arn.js';
import { putItem, table, type TableSpec } from '../aws/table.js';
import { holdsUnknown } from '../variables.js';
import { duplicatesIn, REGION, showing, type BuiltIn } from './built-in.js';
import { FIELD_TYPES, toItem, typeOf, type ItemRules } from './dynamodb-item.js';

interface Keyed {
  name: string;
  hashKey?: string;
  rangeKey?: string;
}

interface Table extends Keyed, ItemRules {
  indexes?: (Keyed & { type?: 'global' | 'local' })[];
}

function specOf(definition: Table): TableSpec {
  const { schema = {}, indexes = [] } = definition;
  const keysOf = ({ hashKey = definition.hashKey, rangeKey }: Keyed): KeySchemaElement[] => [
    { AttributeName: hashKey, KeyType: 'HASH' },
    ...(rangeKey === undefined ? [] : [{ AttributeName: rangeKey, KeyType: 'RANGE' as const }]),
  ];
  const indexesOf = (kind: string): GlobalSecondaryIndex[] | undefined => {
    const some = indexes.filter(({ type = 'global' }) => type === kind);
    return some.length === 0
      ? undefined
      : some.map((index) => ({
          IndexName: index.name,
          KeySchema: keysOf(index),
          Projection: { ProjectionType: 'ALL' },
        }));
  };
  const attributes = new Set([definition, ...indexes].flatMap(keysOf).map(({ AttributeName = '' }) => AttributeName));
  return {
    AttributeDefinitions: [...attributes].map((AttributeName) => {
      const type = typeOf(schema[AttributeName]);
      return { AttributeName, AttributeType: type === 'number' ? 'N' : type === 'binary' ? 'B' : 'S' };
    }),
    KeySchema: keysOf(definition),
    GlobalSecondaryIndexes: indexesOf('global'),
    LocalSecondaryIndexes: indexesOf('local'),
  };
}

const KEY_TYPES = ['string', 'email', 'date', 'uuid', 'number', 'binary'];

function tableFaults({ schema, indexes, hashKey, rangeKey }: Table): string[] {
  const fields = Object.entries(isRecord(schema) ? schema : {}).filter(([, field]) => !holdsUnknown(field));
  const known = Array.isArray(indexes) ? indexes.filter((index) => !holdsUnknown(index)) : [];
  const keys = [hashKey, rangeKey, ...known.flatMap((index) => [index.hashKey, index.rangeKey])];
  return [
    ...fields.flatMap(([name, field]) => {
      const type = String(typeOf(field));
      if (keys.includes(name) && FIELD_TYPES.includes(type) && !KEY_TYPES.includes(type))
        return `schema.${name} is a key, so it must be one of ${KEY_TYPES.join(', ')}.`;
      return FIELD_TYPES.includes(type)
        ? []
        : `schema.${name} must be one of ${FIELD_TYPES.join(', ')}.${didYouMean(type, FIELD_TYPES)}`;
    }),
    ...duplicatesIn(known.map(({ name }) => name)).map((name) => `indexes has ${name} twice.`),
    ...known.flatMap((index) => {
      if (index.type !== 'local') return index.hashKey === undefined ? `indexes: ${index.name} needs "hashKey".` : [];
      if ((index.hashKey ?? hashKey) !== hashKey && !holdsUnknown(hashKey))
        return `indexes: the local ${index.name} must have the "hashKey" of its table.`;
      return index.rangeKey === undefined || rangeKey === undefined
        ? `indexes: the local ${index.name} and its table each need "rangeKey".`
        : [];
    }),
  ];
}

const KEYED = {
  name: { type: 'string', required: true, pattern: '^[\\w.-]{3,255}$' },
  hashKey: 'string',
  rangeKey: 'string',
};

export const dynamoDb: BuiltIn<{ region?: string; tables: Table[] }> = {
  inputTypes: {
    region: REGION,
    tables: {
      type: 'array',
      required: true,
      description: 'Each has `name` and `hashKey`, and may have `rangeKey`, `indexes`, `schema` and `options`.',
      items: {
        additionalProperties: false,
        properties: {
          ...KEYED,
          hashKey: { type: 'string', required: true },
          indexes: {
            type: 'array',
            items: { additionalProperties: false, properties: { ...KEYED, type: { enum: ['global', 'local'] } } },
          },
          schema: 'object',
          options: { additionalProperties: false, properties: { timestamps: 'boolean' } },
        },
      },
    },
  },
  outputTypes: {
    names: { type: 'string[]', description: "The tables' names, in their order." },
    arns: { type: 'string[]', description: "The tables' ARNs, in their order." },
  },
  check(inputs) {
    const tables = Array.isArray(inputs.tables) ? inputs.tables : [];
    const names = tables.filter((one) => isRecord(one) && !holdsUnknown(one.name)).map(({ name }) => name);
    return [
      ...duplicatesIn(names).map((name) => `tables has ${name} twice.`),
      ...tables.flatMap((one, index) => tableFaults(one).map((fault) => `tables[${index}].${fault}`)),
    ];
  },
  names: ({ tables, region }, usual) =>
    Array.isArray(tables) ? tables.map(({ name }) => ['table', name, region ?? usual]) : [],
  commands: {
    async deploy({ tables, region }, context, { resources, account }) {
      // Settled, so that none is still being made when a failure ends the run.
      const outcomes = await Promise.allSettled(
        tables.map((one) => resources.ensure(table, one.name, specOf(one), region)),
      );
      for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
      const names = tables.map(({ name }) => name);
      return {
        names,
        arns: names.map((name) => arnOf('dynamodb', region ?? context.region, account, `table/${name}`)),
      };
    },
    info: showing('names'),
    async insert({ tables, region }, { options: { tablename, itemdata }, log }, { resources }) {
      if (typeof tablename !== 'string' || itemdata === undefined) {
        throw new StagekitError('INVALID_OPTION', `Give --tablename <name> and --itemdata '{ "some": "data" }'.`);
      }
      if (!resources.isKnown(table.kind, tablename)) {
        const hint = didYouMean(
          tablename,
          tables.map(({ name }) => name),
        );
        throw new StagekitError('UNKNOWN_TABLE', `This app has deployed no table "${tablename}".${hint}`);
      }
      const definition = tables.find(({ name }) => name === tablename);
      // Then it is another component's.
      if (!definition) return;
      const data = toPlainData(
        typeof itemdata === 'string' ? parseJson(itemdata, '--itemdata') : itemdata,
        '--itemdata',
      );
      await putItem({ ...resources.site(region), name: tablename }, toItem(data, definition));
      log(`Inserted an item into ${tablename}.`);
    },
  },
};
