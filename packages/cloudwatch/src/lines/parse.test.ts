import { FAILURE_TERMS, parseLine } from './parse.js';

const TIME = '2026-07-01T09:30:00.000Z';
const json = JSON.stringify;
const report = (status, more = {}) => json({ type: 'platform.report', record: { requestId: 'r1', status, ...more } });
const thrown = { errorType: 'TypeError', errorMessage: 'no', stack: ['TypeError: no', '    at main'] };

test.each([
  [`${TIME}\tr1\tERROR\tIt broke\n`, 'r1', 'It broke'],
  [`${TIME}\tr1\tERROR\tInvoke Error \t${json(thrown)}`, 'r1', 'Invoke Error TypeError: no\n    at main'],
  [`${TIME}\tundefined\tERROR\tUncaught Exception`, undefined, 'Uncaught Exception'],
  [`[CRITICAL]\t${TIME}\tr1\tIt broke\n`, 'r1', 'It broke'],
  ["[ERROR] KeyError: 'a'\rTraceback", undefined, "KeyError: 'a'\rTraceback"],
  ['{"level":50,"requestId":"own"}', undefined, '{"level":50,"requestId":"own"}'],
  [json({ timestamp: TIME, level: 'ERROR', requestId: 'r1', message: 'No', cart: 7 }), 'r1', 'No {"cart":7}'],
  [json({ timestamp: TIME, level: 'ERROR', requestId: 'r1', message: thrown }), 'r1', 'TypeError: no\n    at main'],
  [json({ timestamp: TIME, log_level: 'ERROR', requestId: 'r1', ...thrown }), 'r1', 'TypeError: no\n    at main'],
  [`${TIME}\tr1\tINFO\t{"level":"error"}\n`, 'r1', '{"level":"error"}'],
  [json({ timestamp: TIME, level: 'INFO', requestId: 'r1', message: '{"level":50}' }), 'r1', '{"level":50}'],
  [json({ timestamp: TIME, level: 'INFO', requestId: 'r1', message: { level: 'fatal' } }), 'r1', '{"level":"fatal"}'],
  [`${TIME}\tr1\tERROR\t{"level":"info"}`, 'r1', '{"level":"info"}'],
  [`${TIME} r1 Task timed out after 6.01 seconds`, 'r1', 'Task timed out after 6.01 seconds'],
  ['RequestId: r1 Error: Runtime exited', 'r1', 'Error: Runtime exited'],
  ['REPORT RequestId: r1\tDuration: 6 ms\tStatus: timeout\n', 'r1', 'REPORT Duration: 6 ms\tStatus: timeout'],
  ['INIT_REPORT Init Duration: 9 ms\tStatus: error', undefined, 'INIT_REPORT Init Duration: 9 ms\tStatus: error'],
  [report('failure', { errorType: 'Extension.Crash' }), 'r1', 'REPORT Status: failure\tError Type: Extension.Crash'],
])('%j is a failure, which the search for failures finds', (text, requestId, message) => {
  const line = parseLine(text);
  expect([line.isFailure, line.requestId, line.message]).toEqual([true, requestId, message]);
  expect(FAILURE_TERMS.some((term) => text.includes(term))).toBe(true);
});

test.each([
  [`${TIME}\tr1\tINFO\tERROR Task timed out after Status: timeout`, 'own'],
  ['{"level":30,"msg":"error"}', 'own'],
  [`${TIME}\tr1\tINFO\t{"level":"warn","msg":"error"}`, 'own'],
  ['{"type":"platform.report"}', 'own'],
  ['{ not JSON', 'own'],
  ['LOGS are fine', 'own'],
  ['START RequestId: r1 Version: $LATEST', 'start'],
  ['END RequestId: r1', 'platform'],
  ['INIT_START Runtime Version: nodejs:22', 'init'],
  ['REPORT RequestId: r1\tDuration: 6 ms\t\nXRAY TraceId: 1', 'report'],
  [report('success'), 'report'],
  [json({ type: 'platform.runtimeDone', record: { status: 'timeout' } }), 'platform'],
])('%j is no failure', (text, kind) => {
  expect(parseLine(text)).toMatchObject({ kind, isFailure: false });
});
