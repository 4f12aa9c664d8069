import { logCommand } from '../log-commands.js';
import { frame } from '../watch.js';
import { asJson, asText } from './format.js';
import { readLogsRequest } from './request.js';

const NOW = Date.parse('2026-07-10T12:00Z');
const minutesAgo = (minutes) => NOW - minutes * 60_000;
const read = (options) => readLogsRequest(options, ['orders'], NOW);

test.each([
  [{}, { start: minutesAgo(10) }],
  [{ request: 'r-1' }, { start: minutesAgo(1440) }],
  [{ endTime: '1h' }, { start: minutesAgo(70), end: minutesAgo(60) }],
])('%j reads from the right time', (options, query) => {
  expect(read(options).query).toMatchObject(query);
});

test.each([
  [{ request: 'a" ?"b' }, 'takes the id of a Lambda request'],
  [{ request: 'r', tail: true }, 'neither --filter nor --tail'],
  [{ tail: true, endTime: '1m' }, '--tail has no end'],
  [{ startTime: '1h', endTime: '2h' }, 'before endTime'],
  [{ startTime: '2027-01-01' }, 'future'],
  [{ format: 'jsno' }, 'Did you mean "json"?'],
])('%j is refused', (options, message) => {
  expect(() => read(options)).toThrow(message);
});

test('escapes in a line stay inert in both formats, and its further lines are indented', () => {
  const line = { time: NOW, function: 'a', requestId: '\u001b[1A', message: 'one\u001b[2J\u009b\rtwo' };
  expect(asText(['a'], false)(line)).toMatch(/ {2}a {2}\\u001b\[1A {2}one\\u001b\[2J\\u009b\n {4}two$/);
  expect(asJson(line)).not.toMatch(/\p{Cc}/u);
  expect(JSON.parse(asJson(line)).message).toBe(line.message);
});

test.each([
  [{ requestId: 'r-1' }, 5, { stage: 'a b', param: 'key=secret' }, "--request r-1 --stage 'a b'"],
  [{ requestId: 'r-1' }, 2880, {}, '--request r-1 --startTime 2026-07-08T11:00Z'],
  [{ requestId: '$(date)' }, 0, {}, '--errors --startTime 2026-07-10T11:00Z'],
])('the command for %j, seen %d minutes ago, finds it', (detail, minutes, options, flags) => {
  const lastSeen = new Date(minutesAgo(minutes)).toJSON();
  expect(logCommand({ function: 'a', lastSeen, ...detail }, options, NOW)).toBe(`sls logs -f a ${flags}`);
});

test('--watch clears a terminal and keeps the first lines on it', () => {
  expect(frame('a\nb\nc\nd', 'ok', { isTTY: true, rows: 5, columns: 80 })).toBe(
    '\u001b[H\u001b[2Ja\nb\n2 more lines need a taller window.\nok\n',
  );
});
