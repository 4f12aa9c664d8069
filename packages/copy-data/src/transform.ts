// The user's function from item to item or nothing.
import { pathToFileURL } from 'node:url';
import { isRecord, messageOf, StagekitError, valueAt } from '@stagekit/core/internal';
import { keyText, SeenKeys } from './seen-keys.js';
import type { Item, KeyAttribute } from './table.js';

export type UserFunction = (item: Item, context: { table: string }) => unknown;
export type Transform = (item: Item) => Promise<Item | undefined>;

export const KEYS_COLLIDE = 'TRANSFORM_KEYS_COLLIDE';

const DEEPEST = 32;

const isText = (value: unknown): boolean => typeof value === 'string';
const isBytes = (value: unknown): boolean => ArrayBuffer.isView(value);
const isListOf = (value: unknown, fits: (one: unknown) => boolean): boolean =>
  Array.isArray(value) && value.every(fits);

/** The SDK sends whatever it is given, and may drop what it does not know. */
function isAttributeValue(value: unknown, depth = 0): boolean {
  const [entry, ...others] = isRecord(value) ? Object.entries(value) : [];
  if (!entry || others.length > 0 || depth > DEEPEST) return false;
  const [type, content] = entry;
  const isNested = (one: unknown): boolean => isAttributeValue(one, depth + 1);
  if (type === 'S' || type === 'N') return isText(content);
  if (type === 'SS' || type === 'NS') return isListOf(content, isText);
  if (type === 'B') return isBytes(content);
  if (type === 'BS') return isListOf(content, isBytes);
  if (type === 'BOOL' || type === 'NULL') return typeof content === 'boolean';
  if (type === 'L') return isListOf(content, isNested);
  return type === 'M' && isRecord(content) && Object.values(content).every(isNested);
}

export async function loadTransform(path: string, name: string): Promise<UserFunction> {
  let loaded: unknown;
  try {
    loaded = ((await import(pathToFileURL(path).href)) as { default?: unknown }).default;
  } catch (cause) {
    throw new StagekitError('TRANSFORM_UNREADABLE', `--transform ${name} cannot be loaded: ${messageOf(cause)}`, {
      cause,
    });
  }
  // A compiled ES module has its default export one level down.
  const found = typeof loaded === 'function' ? loaded : valueAt(loaded, 'default');
  if (typeof found === 'function') return found as UserFunction;
  throw new StagekitError(
    'TRANSFORM_UNREADABLE',
    `--transform ${name} must export a function, as module.exports or by default.`,
  );
}

/** No message quotes an item, which may hold personal data. `onNewKey` is told of each item whose key changes. */
export function checkedTransform(
  change: UserFunction,
  name: string,
  table: string,
  keys: KeyAttribute[],
  onNewKey?: () => void,
): Transform {
  const failure = (what: string, cause?: unknown): StagekitError =>
    new StagekitError('TRANSFORM_FAILED', `--transform ${name} ${what}`, { cause });
  const seen = new SeenKeys(keys);
  return async (item) => {
    // Read first, since the function may change the item in place.
    const keyBefore = keyText(item, keys);
    let result: unknown;
    try {
      result = await change(item, { table });
    } catch (cause) {
      throw failure(`threw: ${messageOf(cause)}`, cause);
    }
    if (result === undefined || result === null || result === false) return undefined;
    if (!isRecord(result)) throw failure('must return an item or nothing.');
    const entries = Object.entries(result).filter(([, value]) => value !== undefined);
    const [wrong] = entries.find(([, value]) => !isAttributeValue(value)) ?? [];
    if (wrong !== undefined)
      throw failure(`gave "${wrong}" a value that is not in DynamoDB's form, such as { S: 'text' }.`);
    const lost = keys.find((key) => valueAt(result, key.name, key.type) === undefined);
    if (lost) throw failure(`returned an item without its key "${lost.name}" of type ${lost.type}.`);
    const changed = Object.fromEntries(entries) as Item;
    if (keyText(changed, keys) !== keyBefore) onNewKey?.();
    if (seen.add(changed)) return changed;
    const names = keys.map((key) => key.name).join(', ');
    throw new StagekitError(
      KEYS_COLLIDE,
      `--transform ${name} gave two items of ${table} the same key (${names}), so one would overwrite the other. Give each item a key of its own, or return nothing for those to drop.`,
    );
  };
}
