import { isRecord } from '@stagekit/core/internal';
import { withoutAbsent, type Properties } from './draft.js';
import { isIntrinsic } from './intrinsics.js';
import { upperFirst } from './naming.js';

export const STANDARD_STATISTICS = ['SampleCount', 'Average', 'Sum', 'Minimum', 'Maximum'];

export const statisticProperty = (statistic: unknown): Properties =>
  STANDARD_STATISTICS.includes(statistic as string) ? { Statistic: statistic } : { ExtendedStatistic: statistic };

export const dimensionList = (dimensions: object): Properties[] =>
  Object.entries(dimensions).map(([Name, Value]: [string, unknown]) => ({ Name, Value }));

/** From a map, or a list of `{ key, value }`. In a map, null takes an inherited tag away. */
export function tagList(tags: unknown): unknown {
  const isPlain = (value: unknown): value is Properties => isRecord(value) && !isIntrinsic(value);
  if (isPlain(tags)) return Object.entries(withoutAbsent(tags)).map(([Key, Value]) => ({ Key, Value }));
  if (!Array.isArray(tags)) return tags;
  return tags.map((tag: unknown) =>
    isPlain(tag) ? Object.fromEntries(Object.entries(tag).map(([key, value]) => [upperFirst(key), value])) : tag,
  );
}
