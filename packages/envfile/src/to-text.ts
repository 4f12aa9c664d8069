import { StagekitError } from '@stagekit/core/internal';
import { describePlace, MAX_BYTES, type Place } from './entry.js';

const isScalar = (value: unknown): value is string | number | boolean =>
  typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean';

/** A structured value as a variable: a scalar is its text, null is empty, and a list is joined with commas. */
export function toText(name: string, value: unknown, place: Place): string {
  const items = (Array.isArray(value) ? (value as unknown[]) : [value]).map((item) => item ?? '');
  if (!items.every(isScalar)) {
    throw new StagekitError(
      'ENV_FILE_NESTED_VALUE',
      `${describePlace(place)}: ${name} holds nested values, which a variable cannot. Give each a name of its own, or quote the whole as text.`,
    );
  }
  if (items.reduce((length: number, item) => length + String(item).length, 0) > MAX_BYTES) {
    throw new StagekitError('ENV_TOO_LARGE', `${describePlace(place)}: ${name} grows past 1 MB. Shorten it.`);
  }
  return items.join(',');
}
