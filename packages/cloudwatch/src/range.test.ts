import fc from 'fast-check';
import { timeRange } from './range.js';
import { DAY, HOUR, MINUTE } from './time.js';

const NOW = Date.parse('2026-07-10T12:33:20Z');
const END = Date.parse('2026-07-10T12:34:00Z');

test.each([
  [undefined, 24, HOUR],
  ['15m', 15, MINUTE],
  ['60m', 60, MINUTE],
  ['24h', 24, HOUR],
  ['7d', 7, DAY],
  ['90 minutes', 45, 2 * MINUTE],
  ['1d12h', 36, HOUR],
  ['2w', 56, 6 * HOUR],
])('range %s has %d periods, and ends at the next whole minute', (range, count, period) => {
  const found = timeRange({ range }, NOW);
  expect(found).toMatchObject({ start: END - count * period, end: END, period, wholePeriod: count * period });
  expect(found.timestamps).toEqual(Array.from({ length: count }, (_, n) => found.start + n * period));
});

test.each([
  [{ startTime: '2h' }, '2026-07-10T10:34Z', '2026-07-10T12:34Z'],
  [{ startTime: '30d' }, '2026-06-10T12:35Z', '2026-07-10T12:34Z'],
  [{ startTime: '3d', endTime: '1d' }, '2026-07-07T12:34Z', '2026-07-09T12:34Z'],
  [{ startTime: '2026-07-01', endTime: '2026-07-02' }, '2026-07-01T00:00Z', '2026-07-02T00:00Z'],
  [{ startTime: '20260701T0930Z', range: '1h' }, '2026-07-01T09:30Z', '2026-07-01T10:30Z'],
  [{ startTime: '2026-07-10T14:00:30+02:00' }, '2026-07-10T12:00Z', '2026-07-10T12:34Z'],
  [{ startTime: 'July 9, 2026 10:00 GMT' }, '2026-07-09T10:00Z', '2026-07-10T12:34Z'],
  [{ startTime: 'May 31, 2026 23:30 -0200' }, '2026-06-01T01:30Z', '2026-07-10T12:34Z'],
  [{ startTime: String(END / 1000 - 600) }, '2026-07-10T12:24Z', '2026-07-10T12:34Z'],
  [{ endTime: new Date('2026-07-05') }, '2026-07-04T00:00Z', '2026-07-05T00:00Z'],
  [{ startTime: '2026-01-01T09:20Z', endTime: '2026-01-01T09:40Z' }, '2026-01-01T09:00Z', '2026-01-01T10:00Z'],
])('%j', (request, start, end) => {
  expect(timeRange(request, NOW)).toMatchObject({ start: Date.parse(start), end: Date.parse(end), isClipped: false });
});

test('a start before the oldest data is moved up to it', () => {
  const { start, isClipped } = timeRange({ startTime: '1970-01-01' }, NOW);
  expect([Math.round((NOW - start) / DAY), isClipped]).toEqual([455, true]);
});

test.each([
  [{ range: 'soon' }, 'range "soon" is not a span'],
  [{ range: '0m' }, 'a minute or more'],
  [{ range: '3M' }, 'not a span'],
  [{ startTime: '15' }, 'startTime "15" is not a time'],
  [{ endTime: '2026-02-30' }, 'endTime "2026-02-30" is not a time'],
  [{ startTime: 'Feb 30, 2026 10:00' }, 'is not a time'],
  [{ startTime: '2026/04/31' }, 'is not a time'],
  [{ startTime: '2026-2-29' }, 'is not a time'],
  [{ startTime: '1h', endTime: '2h' }, 'before endTime'],
  [{ startTime: '2027-01-01' }, 'future'],
  [{ endTime: '2020-01-01' }, '455 days'],
  [{ range: '1h', startTime: '2h', endTime: '1h' }, 'Leave one out'],
])('%j is refused', (request, message) => {
  expect(() => timeRange(request, NOW)).toThrow(message);
});

test('any range has periods that CloudWatch keeps for data of its age', () => {
  const minutes = fc.oneof(fc.nat(200), fc.nat(450 * 1440), fc.constantFrom(15 * 1440, 63 * 1440));
  fc.assert(
    fc.property(minutes, minutes, fc.boolean(), (length, ago, namesStart) => {
      const when = namesStart ? { startTime: `${ago + length + 1}m` } : { range: `${length + 1}m` };
      const { start, end, period, wholePeriod, timestamps } = timeRange({ ...when, endTime: `${ago}m` }, NOW);
      const age = NOW + MINUTE - start;
      const grain = age > 63 * DAY ? HOUR : age > 15 * DAY ? 5 * MINUTE : MINUTE;
      expect([start % grain, period % grain, wholePeriod % grain, end % MINUTE]).toEqual([0, 0, 0, 0]);
      expect(timestamps.length).toBeLessThanOrEqual(60);
      expect(timestamps.at(-1)! + period).toBeGreaterThanOrEqual(end);
      expect(start + wholePeriod).toBeGreaterThanOrEqual(end);
      expect(age).toBeLessThan(455 * DAY);
      expect(end).toBeLessThanOrEqual(END);
    }),
    { numRuns: 500 },
  );
});
