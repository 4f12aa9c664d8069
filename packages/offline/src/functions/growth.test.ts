import { MAX_WORKERS, workersToAdd } from './growth.js';

const calm = { busy: 4, loading: 0, waiting: 9, longestWaitMs: 20, finished: 0, loadMs: 10 };

test.each([
  ['double while none comes free', {}, 4],
  ['never outnumber the requests', { waiting: 1 }, 1],
  ['count those that are loading', { loading: 3 }, 1],
  ['wait for the first load, however many requests there are', { busy: 0, loading: 1, waiting: 50 }, 0],
  ['stay as they are while the queue moves', { busy: 1, waiting: 15, longestWaitMs: 5, finished: 80 }, 0],
  ['grow by one while it moves slowly', { longestWaitMs: 200, finished: 1 }, 1],
  ['stay as they are if the queue ends before a load would', { longestWaitMs: 200, finished: 1, loadMs: 400 }, 0],
  ['stop at the limit', { busy: MAX_WORKERS, longestWaitMs: 900 }, 0],
])('workers %s', (_how, demand, count) => {
  expect(workersToAdd({ ...calm, ...demand })).toBe(count);
});
