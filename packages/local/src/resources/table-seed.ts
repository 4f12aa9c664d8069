// A file of plain items, as DynamoDB takes them.
import { extname } from 'node:path';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { parseJsonTree, parseYaml, toPlainData } from '@stagekit/core/internal/util/documents';
import { MEGABYTE, readTextFile } from '@stagekit/core/internal/util/files';
import yaml, { FAILSAFE_SCHEMA, Type } from 'js-yaml';
import type { TableSettings } from './table.js';

export type Item = Record<string, Record<string, unknown>>;

const MAX_BYTES = 50 * MEGABYTE;

/** DynamoDB keeps 38 digits and JavaScript 15, so a long number is read as its text, under this key. */
const DIGITS = '\0digits';
const LONG_NUMBER = /^-?(?=(?:\.?\d){16})(?:0|[1-9]\d*)(?:\.\d+)?$/;

const longNumber = new Type('!long', {
  kind: 'scalar',
  resolve: (text: unknown) => LONG_NUMBER.test(String(text)),
  construct: (text: string) => ({ [DIGITS]: text }),
});
const { types } = yaml as unknown as { types: Record<'null' | 'bool' | 'int' | 'float' | 'merge', Type> };
/** The first type that fits is taken. There is none for dates, which stay the text that was written. */
const YAML_SCHEMA = FAILSAFE_SCHEMA.extend({
  implicit: [longNumber, types.null, types.bool, types.int, types.float, types.merge],
});

function fromJson(node: ReturnType<typeof parseJsonTree>, text: string): unknown {
  const children = node.children ?? [];
  if (node.type === 'array') return children.map((child) => fromJson(child, text));
  if (node.type === 'number') return { [DIGITS]: text.slice(node.offset, node.offset + node.length) };
  if (node.type !== 'object') return node.value;
  return Object.fromEntries(
    children.map(({ children: [key, value] = [] }) => [key?.value, value && fromJson(value, text)]),
  );
}

function attributeOf(value: unknown): Record<string, unknown> {
  if (typeof value === 'string') return { S: value };
  if (typeof value === 'number') return { N: String(value) };
  if (typeof value === 'boolean') return { BOOL: value };
  if (Array.isArray(value)) return { L: value.map(attributeOf) };
  if (!isRecord(value)) return { NULL: true };
  return DIGITS in value ? { N: value[DIGITS] } : { M: itemOf(value) };
}

const itemOf = (plain: Record<string, unknown>): Item =>
  Object.fromEntries(Object.entries(plain).map(([name, value]) => [name, attributeOf(value)]));

const invalid = (message: string): StagekitError => new StagekitError('LOCAL_INVALID_SEED', message);
const WORDS: Record<string, string> = { S: 'text', N: 'a number', B: 'base64 text' };

/** Gives each key the type that the table has for it, and says which item has not. */
function checkKeys(item: Item, { KeySchema, AttributeDefinitions }: TableSettings, subject: string): void {
  for (const { AttributeName: name, AttributeType: type } of AttributeDefinitions) {
    const value = item[name];
    if (value === undefined) {
      if (KeySchema.some(({ AttributeName }) => AttributeName === name))
        throw invalid(`${subject} lacks the key "${name}".`);
    } else if (type === 'B' && 'S' in value) {
      item[name] = { B: value.S };
    } else if (!(type in value)) {
      throw invalid(`${subject} must have ${WORDS[type] ?? type} for the key "${name}".`);
    }
  }
}

export function itemsIn(path: string, table: TableSettings): Item[] {
  const text = readTextFile(path, { maxBytes: MAX_BYTES });
  if (text === undefined) throw invalid(`The seed ${path} does not exist.`);
  const isJson = extname(path).toLowerCase() === '.json';
  const document = isJson ? fromJson(parseJsonTree(text, path), text) : parseYaml(text, path, YAML_SCHEMA);
  const list = toPlainData(document, path);
  if (!Array.isArray(list)) throw invalid(`${path} must hold a list of items.`);
  const positions = new Map<string, number>();
  return list.map((plain: unknown, index) => {
    const subject = `Item ${index + 1} of ${path}`;
    if (!isRecord(plain) || DIGITS in plain) throw invalid(`${subject} is not a map.`);
    const item = itemOf(plain);
    checkKeys(item, table, subject);
    const key = JSON.stringify(table.KeySchema.map(({ AttributeName }) => item[AttributeName]));
    if (positions.has(key)) throw invalid(`${subject} has the same key as item ${positions.get(key)}.`);
    positions.set(key, index + 1);
    return item;
  });
}
