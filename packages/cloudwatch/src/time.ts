// Times and spans as people type them.
import { StagekitError } from '@stagekit/core/internal';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

const UNITS: [spelling: RegExp, length: number][] = [
  [/^(m|mins?|minutes?)$/, MINUTE],
  [/^(h|hrs?|hours?)$/i, HOUR],
  [/^(d|days?)$/i, DAY],
  [/^(w|weeks?)$/i, 7 * DAY],
];
const SPAN = /^(\d+(\.\d+)? ?[a-z]+ ?)+$/i;

export const invalidRange = (message: string): StagekitError => new StagekitError('INVALID_RANGE', message);

/** `90m`, `1.5h` or `1d12h` in milliseconds; undefined for other text. */
export function parseSpan(text: string): number | undefined {
  if (!SPAN.test(text.trim())) return undefined;
  let span = 0;
  for (const [, amount, unit = ''] of text.matchAll(/([\d.]+) ?([a-z]+)/gi)) {
    span += Number(amount) * (UNITS.find(([spelling]) => spelling.test(unit))?.[1] ?? NaN);
  }
  return Number.isFinite(span) ? span : undefined;
}

const isoOf = (date: Date): string => (Number.isNaN(date.getTime()) ? 'Invalid Date' : date.toISOString());

/** Date reads "Feb 30, 2026" as a day in March. */
function rollsOver(text: string): boolean {
  const withoutTime = text.replace(/\d+:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?|[+-]\d\d:?\d\d\b/gi, '');
  const day = /\b(29|30|31)\b/.exec(withoutTime)?.[0];
  const read = new Date(withoutTime);
  return day !== undefined && isoOf(read) !== 'Invalid Date' && ![read.getDate(), read.getUTCDate()].includes(+day);
}

function parseDate(text: string): number {
  if (/^\d{13}$/.test(text)) return Number(text);
  if (/^\d{10}$/.test(text)) return Number(text) * 1000;
  const iso = text.replace(/^(\d{4})(\d\d)(\d\d)(?=T|$)/, '$1-$2-$3').replace(/T(\d\d)(\d\d)(\d\d)?/, 'T$1:$2:$3');
  // Date would read "15" or "build 7" as a day in 2001, and February 30 as one in March.
  const day = /^\d{4}-\d\d-\d\d/.exec(iso)?.[0];
  const isReal = day === undefined ? /\b\d{4}\b/.test(iso) && !rollsOver(iso) : isoOf(new Date(day)).startsWith(day);
  return isReal ? Date.parse(iso.replace(/:(?=Z|[+-]|$)/, '')) : NaN;
}

/** A date, an epoch time, or a span before `now`. `name` is the option that it was given as. */
export function parseTime(written: string | Date, now: number, name: string): number {
  const text = typeof written === 'string' ? written.trim() : isoOf(written);
  const span = parseSpan(text.replace(/^-| ago$/g, ''));
  const time = text === 'now' ? now : span === undefined ? parseDate(text) : now - span;
  if (Number.isNaN(time)) {
    throw invalidRange(`${name} "${text}" is not a time. Write a span such as 30m, 2h or 3d, or 2026-07-01T09:30Z.`);
  }
  return time;
}
