// The service as plain data, and the changes between two readings of it.
import { isDeepStrictEqual } from 'node:util';
import { isRecord, type Service } from '@stagekit/core/internal';

const PARTS = ['service', 'provider', 'functions', 'custom', 'resources', 'layers', 'package', 'plugins'] as const;
export type Snapshot = Partial<Pick<Service, (typeof PARTS)[number]>>;

/** The parts themselves, not copies. */
export const partsOf = (service: Service): Snapshot => Object.fromEntries(PARTS.map((part) => [part, service[part]]));

/** A copy without what JSON cannot hold, such as a plugin's function or a reference back to the framework. */
export function plainCopy(value: unknown, above: unknown[] = []): unknown {
  if (typeof value === 'function' || above.includes(value)) return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toISOString();
  const path = [...above, value];
  if (Array.isArray(value)) return value.map((item) => plainCopy(item, path) ?? null);
  if (![Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)) return undefined;
  const entries = Object.entries(value).map(([key, item]) => [key, plainCopy(item, path)]);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

export const snapshotOf = (service: Service): Snapshot => plainCopy(partsOf(service)) as Snapshot;

/**
 * `live` with the changes that lead from `before` to `after`. So what other plugins have done to the service since it
 * was read, such as a bundler's `location`, stays unless the edit touches the same value. Nothing is changed in place.
 */
export function withChanges(live: unknown, before: unknown, after: unknown): unknown {
  if (isDeepStrictEqual(before, after)) return live;
  if (!isRecord(live) || !isRecord(after)) return after;
  const old = isRecord(before) ? before : {};
  const keys = new Set([...Object.keys(after), ...Object.keys(live)]);
  const entries = [...keys].map((key) => [key, withChanges(live[key], old[key], after[key])]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
