import { highest, isGap } from './chart.js';
import type { Unit, Values } from './format.js';

const exact = new Intl.NumberFormat('en-US', { maximumFractionDigits: 2 });
const rounded = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3 });
const compact = new Intl.NumberFormat('en-US', { maximumSignificantDigits: 3, notation: 'compact' });

/** The units of a long duration, such as a message's age. Each is used from two of it on. */
const LONG_UNITS = [
  { name: 'd', length: 86_400_000 },
  { name: 'h', length: 3_600_000 },
  { name: 'min', length: 60_000 },
];
const longUnitOf = (value: number, type: Unit): (typeof LONG_UNITS)[number] | undefined =>
  type === 'duration' ? LONG_UNITS.find(({ length }) => value >= 2 * length) : undefined;

export function formatValue(value: number, type: Unit): string {
  if (isGap({ type }, value)) return '–';
  const long = longUnitOf(value, type);
  if (long) return `${rounded.format(value / long.length)} ${long.name}`;
  if (type === 'duration') return value < 999.5 ? `${rounded.format(value)} ms` : `${rounded.format(value / 1000)} s`;
  if (type === 'percent') return value > 0 && value < 0.01 ? '<0.01%' : `${exact.format(value)}%`;
  return type === 'megabytes' ? `${exact.format(value)} MB` : exact.format(value);
}

/** The total under a list. The format makes that of a latency its highest row, which must not read as a sum. */
export function formatRowTotal({ type, total, values }: Values): string {
  const isHighest = type !== 'count' && total > 0 && values.length > 1 && total === highest(values);
  return `${isHighest ? 'max ' : ''}${formatValue(total, type)}`;
}

/** A value as short as an axis needs it. */
export function formatTick(value: number, type: Unit): string {
  if (value === 0) return '0';
  return ['duration', 'percent', 'megabytes'].includes(type) ? formatValue(value, type) : compact.format(value);
}

const ROUND_STEPS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];

/** The top of an axis that reaches `peak` in `steps` round steps, which for counts are whole. */
export function axisTop(peak: number, steps: number, type: Unit): number {
  const long = longUnitOf(peak, type);
  if (long) return Math.min(axisTop(peak / long.length, steps, long.name) * long.length, Number.MAX_VALUE);
  const least = Math.max(peak / steps, type === 'count' ? 1 : 0.001);
  const magnitude = 10 ** Math.floor(Math.log10(least));
  const step = ROUND_STEPS.map((round) => round * magnitude).find(
    (one) => one >= least && (type !== 'count' || Number.isInteger(one)),
  );
  return Math.min((step ?? least) * steps, Number.MAX_VALUE);
}
