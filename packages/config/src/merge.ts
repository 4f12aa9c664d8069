import { isRecord, StagekitError } from '@stagekit/core/internal';

type Container = Record<string, unknown>;

export function put(holder: object, key: string, value: unknown): void {
  // Defined and not assigned, so that `__proto__` stays data.
  Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
}

/** As the framework merges: maps by key, lists by position. It changes `target`, which takes over parts of `source`. */
export function mergeInto(target: object, source: object): void {
  for (const [key, value] of Object.entries(source) as [string, unknown][]) {
    const held = Object.hasOwn(target, key) ? (target as Container)[key] : undefined;
    const canMerge = Array.isArray(value) ? Array.isArray(held) : isRecord(value) && typeof held === 'object' && held;
    if (canMerge) mergeInto(held as object, value as object);
    else put(target, key, value);
  }
}

/** `functions` or `resources`, which may be written as a list of maps. */
export function mergedSection(written: unknown, key: string, file: string): unknown {
  if (!Array.isArray(written)) return written;
  const merged = {};
  for (const [index, part] of (written as unknown[]).entries()) {
    if (!part) continue;
    if (typeof part !== 'object') {
      throw new StagekitError('INVALID_CONFIG', `${key}.${index} in ${file} must be a map, and is a ${typeof part}.`);
    }
    mergeInto(merged, part);
  }
  return merged;
}
