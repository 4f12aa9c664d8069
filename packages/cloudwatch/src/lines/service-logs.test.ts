import { StagekitError } from '@stagekit/core/internal';
import fc from 'fast-check';
import { inOrderOfTime } from './events.js';
import { callsASecond, Pace } from './pace.js';
import { ServiceLogs } from './service-logs.js';

const [A, B] = ['/aws/lambda/a', '/aws/lambda/b'];
const start = (id) => `START RequestId: ${id} Version: 1`;
const report = (id) => `REPORT RequestId: ${id}\tDuration: 1 ms`;
const info = (id, text) => `2026-07-01T09:30:00.000Z\t${id}\tINFO\t${text}`;

/** Keeps events, and gives them out two a page. */
function store() {
  const events = [];
  return {
    put(time, texts, group = A, stream = 's') {
      for (const text of texts) events.push({ id: String(events.length), time, group, stream, text });
    },
    async *pages(group, { start, end = Infinity, stream, pattern }) {
      const found = events
        .filter((one) => one.group === group && one.time >= start && one.time <= end)
        .filter((one) => (stream ?? one.stream) === one.stream)
        .filter(({ text }) => !pattern?.startsWith('"') || text.includes(pattern.slice(1, -1)))
        .sort((a, b) => a.time - b.time);
      yield [];
      while (found.length > 0) yield found.splice(0, 2);
    },
  };
}

async function all(batches) {
  const lines = [];
  for await (const batch of batches) lines.push(...batch);
  return lines;
}
const messages = async (batches) => (await all(batches)).map(({ message }) => message);
const logsOf = (source) => new ServiceLogs(source, [{ name: 'a' }, { name: 'b' }]);

test('any groups merge in order of time, and each keeps its own order', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.array(fc.nat(9)), { maxLength: 4 }), async (groups) => {
      const source = store();
      groups.forEach((times, group) => times.forEach((time) => source.put(time, [''], String(group))));
      const read = () => groups.map((_, group) => source.pages(String(group), { start: 0 }));
      const merged = await all(inOrderOfTime(read()));
      expect(merged.map(({ time }) => time)).toEqual(groups.flat().sort());
      const each = groups.map((_, group) => merged.filter((one) => one.group === String(group)));
      expect(each).toEqual(await Promise.all(read().map(all)));
    }),
    { seed: 1 },
  );
});

test.each(['us-east-1', 'eu-west-1', 'eu-central-1'])('the pace of %s stays under its quota, and near it', (region) => {
  const pace = new Pace(region);
  const waits = Array.from({ length: 1000 }, () => pace.reserve(0));
  const inTenSeconds = waits.filter((wait) => wait < 10_000).length / callsASecond(region);
  expect(inTenSeconds).toBeGreaterThan(9);
  expect(inTenSeconds).toBeLessThanOrEqual(10);
});

test('a line without an id gets that of the request that its stream is running', async () => {
  const source = store();
  source.put(1, ['init', start('r1'), 'inside', report('r1'), 'after']);
  source.put(1, ['beside'], A, 'other');
  const lines = await all(logsOf(source).read({ start: 0 }));
  expect(lines.map(({ message, requestId }) => `${message} ${requestId ?? '-'}`)).toEqual([
    'init -',
    'inside r1',
    'after -',
    'beside -',
  ]);
});

test("a shared group gives only the chosen functions' streams", async () => {
  const source = store();
  for (const name of ['pay', 'payout', '']) source.put(1, [`of ${name}`], '/all', `2026/07/01/${name}[1]abc`);
  const logs = new ServiceLogs(source, [{ name: 'pay', logGroup: '/all' }]);
  expect(await messages(logs.read({ start: 0 }))).toEqual(['of pay']);
});

describe('one request', () => {
  test('is cut from its neighbours of the same millisecond, in each attempt', async () => {
    const source = store();
    source.put(5, ['before', report('r0'), start('r1'), 'one', report('r1'), start('r2'), info('r2', 'after r1')]);
    source.put(9, [start('r1'), 'two', report('r1')]);
    const attempt = (text) => ['START Version: 1', text, 'REPORT Duration: 1 ms'];
    expect(await messages(logsOf(source).request('r1', { start: 0 }))).toEqual([...attempt('one'), ...attempt('two')]);
  });

  test.each([
    ['[ERROR] No module', true],
    ['Connected', false],
  ])('shows an init that logged %j only if it failed', async (text, isShown) => {
    const source = store();
    source.put(5, ['INIT_START Runtime Version: python', text]);
    source.put(900, [start('r1'), report('r1')]);
    expect(await messages(logsOf(source).request('r1', { start: 0 }))).toHaveLength(isShown ? 4 : 2);
  });

  test('is whole when it started before the range', async () => {
    const source = store();
    source.put(5, [start('r1'), 'early']);
    source.put(900, [report('r1')]);
    expect(await messages(logsOf(source).request('r1', { start: 100 }))).toContain('early');
  });

  test('keeps what stands between its own lines where Lambda writes no START', async () => {
    const source = store();
    source.put(5, ['before', info('r1', 'one'), 'two', info('r1', 'three'), 'unknown', info('r2', 'next')]);
    expect(await messages(logsOf(source).request('r1', { start: 0 }))).toEqual(['one', 'two', 'three']);
  });
});

describe('following', () => {
  afterEach(() => jest.restoreAllMocks());

  /** Follows until `last` shows. Each step runs before a round, at that many seconds. */
  async function followed(source, steps, onSetback = () => {}) {
    const clock = jest.spyOn(Date, 'now').mockReturnValue(0);
    const pages = (group, search) => {
      const [seconds, step] = (group === A && steps.shift()) || [];
      if (step) clock.mockReturnValue(seconds * 1000);
      return step?.() ?? source.pages(group, search);
    };
    const seen = [];
    for await (const lines of logsOf({ pages }).follow({ start: 0 }, { intervalMs: 1, onSetback })) {
      seen.push(...lines.map(({ message }) => message));
      if (seen.includes('last')) return seen;
    }
  }

  test('shows late lines, equal lines and those of a new group once each', async () => {
    const source = store();
    const seen = await followed(source, [
      [600, () => source.put(590_000, ['first'])],
      [610, () => source.put(605_000, ['twin', 'twin'])],
      [620, () => source.put(500_000, ['late'])],
      [630, () => source.put(605_000, ['new'], B)],
      [900, () => source.put(899_000, ['last'])],
    ]);
    expect(seen).toEqual(['first', 'twin', 'twin', 'late', 'new', 'last']);
  });

  test('makes up for a round that failed', async () => {
    const source = store();
    const failing = { next: () => Promise.reject(new StagekitError('AWS_CALL_FAILED', 'No network.')) };
    const onSetback = jest.fn();
    const steps = [
      [600, () => source.put(590_000, ['first'])],
      [2000, () => (source.put(700_000, ['meanwhile']), failing)],
      [3000, () => failing],
      [4000, () => source.put(3_999_000, ['last'])],
    ];
    expect(await followed(source, steps, onSetback)).toEqual(['first', 'meanwhile', 'last']);
    expect(onSetback).toHaveBeenCalledTimes(2);
  });
});
