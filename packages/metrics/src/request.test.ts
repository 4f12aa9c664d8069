import { readRequest } from './request.js';

const KEYS = ['orders', 'products'];

test.each([
  [{}, { functions: KEYS, format: 'charts', out: undefined, logs: true }],
  [{ function: 'products, orders,products' }, { functions: ['products', 'orders'] }],
  [{ out: 'day.HTML' }, { format: 'html' }],
  [{ out: 'day.html', format: 'json' }, { format: 'json' }],
  [
    { out: '-', logs: false },
    { out: undefined, logs: false },
  ],
])('%j', (options, request) => {
  expect(readRequest(options, KEYS)).toMatchObject(request);
});

test.each([
  [{ function: 'order' }, 'no function "order". Did you mean "orders"?'],
  [{ function: ',' }, 'names no function'],
  [{ format: 'jsno' }, 'Did you mean "json"?'],
  [{ out: '.' }, '--out "." is a folder'],
  [{ out: 'reports/' }, 'is a folder'],
  [{ watch: true, format: 'json' }, '--watch redraws the terminal'],
  [{ watch: true, interval: 'often' }, '--interval takes milliseconds'],
  [{ startTime: true }, '--startTime needs a value'],
])('%j is refused', (options, message) => {
  expect(() => readRequest(options, KEYS)).toThrow(message);
});
