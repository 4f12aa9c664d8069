// Turns an item into DynamoDB's typed values, by its table's schema.
import { randomUUID } from 'node:crypto';
import type { AttributeValue } from '@aws-sdk/client-dynamodb';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import type { Values } from '../types.js';

type Field = string | { type?: string; options?: { required?: boolean; default?: unknown } };

export interface ItemRules {
  schema?: Record<string, Field>;
  options?: { timestamps?: boolean };
}

export const FIELD_TYPES = [
  'string',
  'email',
  'date',
  'uuid',
  'number',
  'boolean',
  'binary',
  'stringset',
  'numberset',
  'binaryset',
  'object',
  'array',
];

export const typeOf = (field: Field | undefined): string | undefined =>
  typeof field === 'string' ? field : field?.type;

function refuseField(place: string, rule: string): never {
  throw new StagekitError('INVALID_ITEM', `${place} ${rule}.`);
}

function numberText(value: unknown, place: string): string {
  if (typeof value === 'string' && /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(value)) return value;
  if (typeof value !== 'number') return refuseField(place, 'must be a number');
  return Math.abs(value) > Number.MAX_SAFE_INTEGER
    ? refuseField(place, 'is too large to be exact. Give it as text, in a field of the type number')
    : String(value);
}

const textOf = (value: unknown, place: string): string =>
  typeof value === 'string' ? value : refuseField(place, 'must be text');
const bytesOf = (value: unknown, place: string): Buffer => Buffer.from(textOf(value, place));

function setOf<Member>(value: unknown, place: string, convert: (member: unknown, place: string) => Member): Member[] {
  if (!Array.isArray(value) || value.length === 0) return refuseField(place, 'must be a list that is not empty');
  return [...new Set(value)].map((member) => convert(member, place));
}

const mapOf = (values: Values, place: string, schema: ItemRules['schema'] = {}): Record<string, AttributeValue> =>
  Object.fromEntries(
    Object.entries(values).map(([key, value]) => [key, attributeOf(value, `${place}.${key}`, typeOf(schema[key]))]),
  );

function attributeOf(
  value: unknown,
  place: string,
  type: string = Array.isArray(value) ? 'array' : typeof value,
): AttributeValue {
  if (value === null) return { NULL: true };
  switch (type) {
    case 'number':
      return { N: numberText(value, place) };
    case 'boolean':
      return { BOOL: typeof value === 'boolean' ? value : refuseField(place, 'must be true or false') };
    case 'binary':
      return { B: bytesOf(value, place) };
    case 'stringset':
      return { SS: setOf(value, place, textOf) };
    case 'numberset':
      return { NS: setOf(value, place, numberText) };
    case 'binaryset':
      return { BS: setOf(value, place, bytesOf) };
    case 'array':
      return {
        L: Array.isArray(value)
          ? value.map((item, index) => attributeOf(item, `${place}[${index}]`))
          : refuseField(place, 'must be a list'),
      };
    case 'object':
      return { M: isRecord(value) ? mapOf(value, place) : refuseField(place, 'must be a map') };
    default:
      return { S: textOf(value, place) };
  }
}

export function toItem(data: unknown, { schema = {}, options }: ItemRules): Record<string, AttributeValue> {
  if (!isRecord(data)) return refuseField('--itemdata', 'must be a JSON object');
  const item: Values = { ...(options?.timestamps && { createdAt: new Date().toISOString() }), ...data };
  for (const [name, field] of Object.entries(schema)) {
    const rules = typeof field === 'string' ? undefined : field.options;
    const value = Object.hasOwn(item, name)
      ? item[name]
      : (rules?.default ?? (typeOf(field) === 'uuid' ? randomUUID() : undefined));
    if (value !== undefined) item[name] = value;
    else if (rules?.required) refuseField('--itemdata', `needs "${name}"`);
  }
  return mapOf(item, '--itemdata', schema);
}
