import fc from 'fast-check';
import stringWidth from 'string-width';
import published from '../schema.json';
import fixture from './fixtures/version-1.json';
import {
  checkDocument,
  metricsSchema,
  orEmpty,
  renderHtml,
  renderJson,
  renderTerminal,
  terminalOptionsFor,
} from './index.js';

const document = checkDocument(fixture);
const only = (...metrics) => ({ ...document, metrics, notes: [] });
const draw = (chart, columns = 48) => renderTerminal(only(chart), { columns, timeZone: 'UTC' }).split('\n\n')[1];

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 30 }),
  fc.constantFrom(
    '\u001b[2J\u009b31m\u001b]0;x\u0007',
    '</style><script>"\'',
    'a\r\nb\u202e',
    '注文'.repeat(60),
    'x'.repeat(300),
  ),
);
const amount = fc.oneof(fc.nat(3), fc.nat(1e9), fc.double({ min: 0, max: 1e15, noNaN: true }));
const charts = fc.oneof(fc.nat(8), fc.constant(130)).chain((length) => {
  const listOf = (item) => fc.array(item, { minLength: length, maxLength: length });
  const unit = fc.constantFrom('count', 'duration', 'percent', 'megabytes', 'other');
  const series = fc.record({
    name: text,
    type: unit,
    total: amount,
    color: fc.oneof(text, fc.constant('limit')),
    values: listOf(amount),
  });
  const y = fc.array(series, { minLength: 1, maxLength: 4 });
  const times = fc.constant({ type: 'timestamp', values: Array.from({ length }, (_, n) => 1.7e12 + n * 3_600_000) });
  const labels = fc.record({ type: fc.constant('string'), values: listOf(text) });
  return fc.oneof(
    fc.record({ type: fc.constantFrom('stacked-bar', 'multiline'), title: text, x: times, y }),
    fc.record({ type: fc.constantFrom('list-details-bar', 'list-flat-bar'), title: text, x: labels, y }),
    fc.record({ type: fc.constant('list-default-bar'), title: text, x: labels, y: series }),
  );
});
const documents = fc
  .tuple(charts, text)
  .map(([chart, title]) => checkDocument({ ...only(chart), title, notes: [{ charts: [chart.title], text: title }] }));
const CONTROL = /[^\P{Cc}\n]|\u202e/u;

describe('the format', () => {
  test('schema.json is the schema that is checked', () => {
    expect(published).toEqual(metricsSchema);
  });

  test.each([
    [null, 'the document must be object'],
    [{ ...fixture, version: 2 }, 'version must be 1'],
    [{ ...fixture, rangeEnd: 'today' }, 'rangeEnd must be an ISO 8601 time'],
    [{ ...fixture, rangeEnd: '2020-01-01T00:00Z' }, 'in that order'],
    [only({ type: 'pie', title: 'a' }), 'metrics[0].type must be stacked-bar or multiline'],
    [only({ ...fixture.metrics[4], y: [] }), 'metrics[0].y must be object'],
    [only({ ...fixture.metrics[4], y: { type: 'count', total: 1, values: [1, NaN] } }), 'y.values[1] must be number'],
    [only({ ...fixture.metrics[0], x: { type: 'timestamp', values: [1] } }), '"requests" has 4 values, and x has 1'],
  ])('a fault is named: %#', (value, message) => {
    expect(() => checkDocument(value)).toThrow(message);
  });

  test('a chart of zeros is an empty chart', () => {
    const zeros = checkDocument(only({ ...fixture.metrics[4], y: { type: 'count', total: 0, values: [0, 0] } }));
    expect(zeros.metrics.map(orEmpty)).toEqual([{ type: 'empty-chart', title: 'top errors' }]);
    expect(document.metrics.map(orEmpty)).toEqual(document.metrics);
  });

  test('JSON holds no control character, and reads back the same', () => {
    fc.assert(
      fc.property(text, (title) => {
        const json = renderJson({ ...document, title });
        expect(json).not.toMatch(CONTROL);
        expect(JSON.parse(json)).toEqual({ ...document, title });
      }),
    );
  });
});

describe('the terminal', () => {
  test('draws all six types', () => {
    expect(`\n${renderTerminal(document, { columns: 60, timeZone: 'UTC' })}\n`).toMatchInlineSnapshot(`
     "
     shop
     Mar 2, 2026 00:00 to Mar 6, 2026 00:00 (UTC)

     requests & errors ────────────────────────────────── per day
     █ requests 1,450   ▒ errors 203
        800 ┤██████████
            │██████████
        600 ┤██████████   ▒▒▒▒▒▒▒▒▒▒
            │██████████   ▒▒▒▒▒▒▒▒▒▒
        400 ┤██████████   ██████████
            │██████████   ██████████                ▄▄▄▄▄▄▄▄▄▄
        200 ┤██████████   ██████████                ██████████
            │██████████   ██████████                ██████████
          0 └┬────────────┬────────────┬────────────┬────────────
             Mar 2        Mar 3        Mar 4        Mar 5
                          ██████████                ▁▁▁▁▁▁▁▁▁▁
             errors alone, up to 200

     latency ──────────────────────────────────────────── per day
     ── p50 latency 260 ms   ━━ p95 latency 1.4 s
        2 s ┤             ┏━━━━━━━━━━━━
            │             ┃
      1.5 s ┤             ┃
            │             ┃
        1 s ┤━━━━━━━━━━━━━┛
            │                                       ━━━━━━━━━━━━━
     500 ms ┤             ╭────────────
            │─────────────╯                         ─────────────
          0 ┤
            └┬────────────┬────────────┬────────────┬────────────
             Mar 2        Mar 3        Mar 4        Mar 5
     Of the slowest function.

     routes ─────────────────────────────────────────────────────
                                            requests  avg latency
     GET - /orders/{id}  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇     1,102       210 ms
     POST - /orders      ▇▇▇▇▇▇▇▇▇               551       640 ms
     total                                     1,653   max 640 ms

     route errors ───────────────────────────────────────────────
     ▇ 404 Not Found 100   ▒ 502 Bad Gateway 103
                                                    all  404  502
     GET - /orders/{id}  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▒▒▒▒▒▒▒▒  150  100   50
     POST - /orders      ▒▒▒▒▒▒▒▒▒                   53    0   53
     total                                          203  100  103

     top errors ─────────────────────────────────────────────────
     Error: Order <id> is gone  ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇     80
     Task timed out             ▇▇▇▇▇▇▇                        23
     total                                                    103

     throttles ────────────────────────────────────────── no data
     "
    `);
  });

  test('any document fits its columns and stays inert', () => {
    fc.assert(
      fc.property(documents, fc.constantFrom(40, 80, 133), (any, columns) => {
        const plain = renderTerminal(any, { columns });
        expect(plain).not.toMatch(CONTROL);
        expect(plain.split('\n').filter((line) => stringWidth(line) > columns)).toEqual([]);
      }),
      { numRuns: 60 },
    );
  });

  test('colour adds nothing but colour, and more columns are used', () => {
    const colored = renderTerminal(document, { color: true });
    expect(colored).toContain('\u001b[31m');
    const stripped = require('node:util').stripVTControlCharacters(colored);
    expect(stripped.replace(/ +$/gm, '')).toBe(renderTerminal(document));
    expect(draw(document.metrics[0], 160)).toMatch(/└[┬─]{150}/);
  });

  test('a spike survives when there are more periods than columns', () => {
    const values = Array.from({ length: 5000 }, (_, n) => (n === 1234 ? 80 : 0));
    const x = { type: 'timestamp', values: values.map((_, n) => n * 60_000) };
    const drawn = draw({ type: 'stacked-bar', title: 'a', x, y: [{ name: 'b', type: 'count', total: 80, values }] });
    expect(drawn).toMatch(/80 ┤ {9}█\n/);
    expect(drawn).toContain('highest of 125');
  });

  test.each([
    [{ isTTY: true, columns: 120 }, {}, { columns: 120, color: true }],
    [{ isTTY: true, columns: 120 }, { NO_COLOR: '1' }, { columns: 120, color: false }],
    [{ isTTY: true }, { TERM: 'dumb' }, { columns: 80, color: false }],
    [{}, { FORCE_COLOR: '1', COLUMNS: '100' }, { columns: 100, color: true }],
    [{}, {}, { columns: 80, color: false }],
  ])('options follow %j and %j', (stream, env, options) => {
    expect(terminalOptionsFor(stream, env)).toEqual(options);
  });
});

test("no document's text becomes markup, and no figure is broken", () => {
  const tags = (page: string) => new Set(page.match(/<\/?[^\s>]*/g));
  const known = tags(renderHtml(document));
  fc.assert(
    fc.property(documents, (any) => {
      const page = renderHtml(any);
      expect([...tags(page)].filter((tag) => !known.has(tag))).toEqual([]);
      expect(page.match(/<\/style>/g)).toHaveLength(1);
      expect(page).not.toMatch(/NaN|Infinity|undefined/);
    }),
    { numRuns: 30 },
  );
});

describe('highlights, markers and details', () => {
  const detail = { function: 'orders', lastSeen: '2026-03-03T09:30Z', command: 'sls logs <a>\u001b' };
  const rich = checkDocument({
    ...only(document.metrics[0], { ...document.metrics[4], details: [detail] }),
    highlights: ['Look <here>.'],
    markers: [0, Date.parse('2026-03-03T12:00Z'), Date.parse('2026-03-07')].map((time) => ({ time, label: 'deploy' })),
  });

  test('show in the terminal, with only the markers of the range', () => {
    const drawn = renderTerminal(rich, { columns: 60, timeZone: 'UTC' });
    expect(drawn.split('\n')[2]).toBe('! Look <here>.');
    expect(drawn).toMatch(/└[┬─]{19}▲[┬─]{32}\n[^]*▲ deploy Mar 3 12:00\n/);
    expect(drawn).toContain('  orders, last seen Mar 3 09:30\n  sls logs <a>\\u001b\n');
  });

  test('show on the page as text', () => {
    const page = renderHtml(rich, { timeZone: 'UTC' });
    expect(page.match(/class="marker" style="[^"]*/g)).toEqual(['class="marker" style="left:37.5%']);
    expect(page).toContain('Look &#60;here&#62;.');
    expect(page).toContain('<code>sls logs &#60;a&#62;\\u001b</code>');
  });
});

test("a day's bar has the date on which it ends", () => {
  const [chart] = document.metrics;
  const x = { ...chart.x, values: chart.x.values.map((at) => at + 14 * 3_600_000) };
  const week = { ...only({ ...chart, x }), rangeEnd: '2026-03-06T14:00Z' };
  expect(renderTerminal(week, { timeZone: 'UTC' })).toMatch(/Mar 3 +Mar 4 +Mar 5 +Mar 6\n/);
});

test('an unknown zone is refused by name', () => {
  expect(() => renderHtml(document, { timeZone: 'Mars' })).toThrow('timeZone "Mars" is no time zone');
});
