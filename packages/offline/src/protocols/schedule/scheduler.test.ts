import type { ServerSetup } from '../setup.js';
import { create } from './scheduler.js';

/** What a schedule invokes its function with, and says of itself, in so many minutes of a fake clock. */
function run(schedule: unknown, minutes: number, options = {}) {
  jest.useFakeTimers({ now: Date.parse('2025-01-15T10:00:10Z') });
  const events: unknown[] = [];
  const notices: string[] = [];
  const schedules = create({
    options,
    service: { functions: { tick: { events: [{ schedule }] } } },
    deployment: { service: 'shop', stage: 'dev', region: 'eu-west-1' },
    fleet: { invokeAsync: (_key: string, event: string) => events.push(JSON.parse(event)) },
    reporter: { line: () => undefined },
    notice: (text: string) => notices.push(text),
  } as unknown as ServerSetup);
  schedules.start?.();
  jest.advanceTimersByTime(minutes * 60_000);
  schedules.stop?.();
  expect(jest.getTimerCount()).toBe(0);
  return { events, notices };
}

afterEach(() => jest.useRealTimers());

test('a rate fires once an interval, with the standard event', () => {
  const resources = ['arn:aws:events:eu-west-1:123456789012:rule/shop-dev-tick'];
  expect(run('rate(2 minutes)', 5).events).toMatchObject([
    { source: 'aws.events', 'detail-type': 'Scheduled Event', time: '2025-01-15T10:02:10Z', resources, detail: {} },
    { time: '2025-01-15T10:04:10Z' },
  ]);
});

const inputPathsMap = { at: '$.time', detail: '$.detail' };

test.each([
  [{ input: { job: 'sweep' } }, { job: 'sweep' }],
  [{ input: '{"job":1}' }, { job: 1 }],
  [{ inputPath: '$.region' }, 'eu-west-1'],
  [
    { inputTransformer: { inputPathsMap, inputTemplate: '{"at": <at>, "all": <detail>, "text": "<b> at <at>"}' } },
    { at: '2025-01-15T10:01:00Z', all: {}, text: '<b> at 2025-01-15T10:01:00Z' },
  ],
])('%j shapes the event', (input, event) => {
  expect(run({ rate: ['cron(1 10 * * ? *)'], ...input }, 3).events).toEqual([event]);
});

test.each([
  ['enabled: false', { enabled: false }, {}],
  ['disableScheduledEvents', {}, { disableScheduledEvents: true }],
])('a schedule that %s turns off is named, and does not run', (cause, more, options) => {
  const { events, notices } = run({ rate: 'rate(1 minute)', ...more }, 3, options);
  expect([events, notices]).toEqual([[], [expect.stringContaining(cause)]]);
});

test('a faulty schedule says why it does not run', () => {
  expect(run({ rate: 'rate(1 minute)', input: '{' }, 3)).toEqual({
    events: [],
    notices: ['The schedule "rate(1 minute)" of "tick" does not run: its input or inputTemplate is not valid JSON.'],
  });
});
