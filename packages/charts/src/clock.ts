import type { MetricsDocument, RowDetail } from './format.js';
import { nameOfZone, unknownZone } from './zone.js';

const DAY = 86_400_000;

/** Words a document's times in one zone; by default the machine's. */
export class Clock {
  /** The end of the document's range. */
  readonly end: number;
  readonly #start: number;
  readonly #time: Intl.DateTimeFormat;
  readonly #day: Intl.DateTimeFormat;
  readonly #date: Intl.DateTimeFormat;

  constructor({ rangeStart, rangeEnd }: MetricsDocument, timeZone?: string) {
    this.#start = Date.parse(rangeStart);
    this.end = Date.parse(rangeEnd);
    const format = (parts: Intl.DateTimeFormatOptions): Intl.DateTimeFormat => {
      try {
        return new Intl.DateTimeFormat('en-US', { ...parts, timeZone });
      } catch {
        throw unknownZone('timeZone', timeZone ?? '');
      }
    };
    this.#time = format({ hour: '2-digit', minute: '2-digit', hourCycle: 'h23' });
    this.#day = format({ month: 'short', day: 'numeric' });
    this.#date = format({ year: 'numeric', month: 'short', day: 'numeric' });
  }

  moment(at: number): string {
    return `${this.#day.format(at)} ${this.#time.format(at)}`;
  }

  /** As in "orders, last seen Mar 2 09:30". */
  sighting(detail: RowDetail): string {
    return [detail.function, `last seen ${this.moment(Date.parse(detail.lastSeen))}`].filter(Boolean).join(', ');
  }

  range(): string {
    const whole = (at: number): string => `${this.#date.format(at)} ${this.#time.format(at)}`;
    return `${whole(this.#start)} to ${whole(this.end)} (${nameOfZone(this.#time) ?? 'local time'})`;
  }

  /** Labels for an axis over these times, with no more detail than tells them apart. */
  ticks(times: readonly number[]): (at: number) => string {
    const span = (times.at(-1) ?? 0) - (times[0] ?? 0);
    if (span < DAY) return (at) => this.#time.format(at);
    const period = span / (times.length - 1);
    if (span < 14 * DAY && period < DAY) return (at) => this.moment(at);
    // A period seldom starts at midnight. It takes the date on which it ends, so that today's traffic is under today.
    return (at) => this.#day.format(Math.max(at, Math.min(at + period, this.end) - 1));
  }
}

/** The distance between evenly spaced times, as in "per 5 minutes"; else nothing. */
export function describePeriod(times: readonly number[]): string {
  const [first = 0, second = 0] = times;
  const period = second - first;
  if (period <= 0 || times.some((at, index) => at !== first + index * period)) return '';
  const [name, length] = Object.entries({ day: DAY, hour: 3_600_000, minute: 60_000 }).find(
    ([, milliseconds]) => period % milliseconds === 0,
  ) ?? ['second', 1000];
  return period === length ? `per ${name}` : `per ${period / length} ${name}s`;
}
