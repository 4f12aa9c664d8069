import { highlights } from './highlights.js';

const calm = { label: 'orders', invocations: [1000], errors: [9], throttles: [0], duration: { p95: 50 }, timeout: 6 };
const memory = { label: 'orders', used: 100, configured: 128, longestMs: 5000 };
const said = (traffic = {}, use = {}, backlog = {}) =>
  highlights({
    functions: [{ ...calm, ...traffic }],
    apis: [],
    logs: { memory: [{ ...memory, ...use }] },
    backlog: { deadLetters: [], deadLettersNow: new Map(), tableThrottles: [], ...backlog },
  });
const parked = (now) => ({ deadLetters: [{ name: 'parked', total: 9 }], deadLettersNow: new Map([['parked', now]]) });

test('a calm service has no highlights', () => {
  expect(said()).toEqual([]);
});

test.each([
  ['The error rate is 1% or more: orders (2.5%).', [{ errors: [25] }]],
  ['Lambda throttled invocations: orders (3).', [{ throttles: [1, 2] }]],
  ['Memory came near its limit: orders (120 of 128 MB).', [{}, { used: 120 }]],
  ['Duration came near the timeout: orders (5.5 s of 6 s).', [{}, { longestMs: 5500 }]],
  ['A dead-letter queue is not empty: parked (1 message).', [{}, {}, parked(1)]],
  ['A dead-letter queue held messages: parked (up to 9).', [{}, {}, parked(0)]],
  ['DynamoDB throttled reads or writes: stock (41).', [{}, {}, { tableThrottles: [{ name: 'stock', total: 41 }] }]],
])('%s', (sentence, facts) => {
  expect(said(...facts)).toEqual([sentence]);
});
