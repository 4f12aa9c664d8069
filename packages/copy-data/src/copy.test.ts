import fc from 'fast-check';
import { freshCheckpoint } from './checkpoint.js';
import { callsAtOnce, copyTable } from './copy.js';
import { checkedTransform } from './transform.js';

const item = (n) => ({ id: { N: String(n) } });
const numbers = (count) => Array.from({ length: count }, (_, n) => n);
const sorted = (keys) => [...keys].sort((a, b) => a - b);
const throttled = () => new Error('Slow down', { cause: { name: 'ThrottlingException' } });

/** Two tables in memory. `answer` may delay or fail a call, and says how many items of a batch are left over. */
function world(count, { pageSize = 40, answer = async (_kind) => 0 } = {}) {
  const stored = new Map();
  const seen = { read: 0, puts: 0, inFlight: 0, mostInFlight: 0, mostAhead: 0, time: 0 };
  const call = async (kind) => {
    seen.mostInFlight = Math.max(seen.mostInFlight, ++seen.inFlight);
    return answer(kind).finally(() => seen.inFlight--);
  };
  const source = {
    async scan({ segment, totalSegments, limit, startKey }) {
      await call('scan');
      const rest = numbers(count).filter((n) => n % totalSegments === segment && n > Number(startKey?.id.N ?? -1));
      const items = rest.slice(0, Math.min(limit, pageSize)).map(item);
      seen.read += items.length;
      seen.mostAhead = Math.max(seen.mostAhead, seen.read - stored.size);
      return { items, lastKey: items.length === Math.min(limit, pageSize) ? items.at(-1) : undefined };
    },
  };
  const target = {
    subject: 'table "dev"',
    keys: [{ name: 'id', type: 'N' }],
    async put(items) {
      if (items.length > 25 || new Set(items.map(({ id }) => id.N)).size < items.length) throw new Error('Bad batch');
      const left = await call('put');
      for (const one of items.slice(left)) stored.set(Number(one.id.N), one);
      seen.puts += items.slice(left).length;
      return items.slice(0, left);
    },
  };
  const clock = {
    now: () => seen.time,
    async sleep(milliseconds) {
      const until = seen.time + milliseconds;
      await new Promise(setImmediate);
      seen.time = Math.max(seen.time, until);
    },
  };
  const copy = ({ segments = 3, ...task } = {}) =>
    copyTable({
      ...{ source, target, clock, shard: { index: 1, count: 1 }, signal: new AbortController().signal },
      progress: freshCheckpoint(['t'], { segments }).tables.t,
      save: async () => undefined,
      count: () => undefined,
      ...task,
    });
  return { stored, seen, copy };
}

test('under injected delays, leftovers, throttles and failures, no checkpoint runs ahead and resuming ends the copy', async () => {
  const events = fc.array(fc.constantFrom('ok', 'ok', 'ok', 'slow', 'slow', 'left', 'throttle', 'fail'), {
    minLength: 20,
    maxLength: 80,
  });
  const sizes = fc.record({
    count: fc.nat(500),
    segments: fc.integer({ min: 1, max: 5 }),
    limit: fc.option(fc.integer({ min: 1, max: 600 }), { nil: undefined, freq: 2 }),
  });
  await fc.assert(
    fc.asyncProperty(sizes, events, async ({ count, segments, limit }, script) => {
      const next = script.values();
      const { stored, copy } = world(count, {
        async answer() {
          const event = next.next().value;
          if (event === 'slow') await new Promise(setImmediate);
          if (event === 'throttle') throw throttled();
          if (event === 'fail') throw new Error('Injected');
          return event === 'left' ? 7 : 0;
        },
      });
      let saved = freshCheckpoint(['t'], { segments }).tables.t;
      for (let isDone = false; !isDone;) {
        const progress = structuredClone(saved);
        const save = async () => {
          saved = structuredClone(progress);
          const claimed = numbers(count).filter((n) => {
            const cursor = saved.segments[n % segments];
            return cursor === 'done' || (cursor && n <= Number(cursor.id.N));
          });
          expect(claimed.filter((n) => !stored.has(n))).toEqual([]);
        };
        isDone = await copy({ progress, save, limit }).then(
          () => true,
          (error) => (error.message === 'Injected' ? false : Promise.reject(error)),
        );
      }
      expect([stored.size, saved.written]).toEqual(Array(2).fill(Math.min(count, limit ?? count)));
    }),
  );
});

test('shards together write each item once', async () => {
  const { stored, seen, copy } = world(700);
  for (const index of [1, 2, 3]) await copy({ shard: { index, count: 3 } });
  expect([sorted(stored.keys()), seen.puts]).toEqual([numbers(700), 700]);
});

test('a slow target holds the reading back', async () => {
  const { stored, seen, copy } = world(3000, {
    answer: async (kind) => (kind === 'put' && (await new Promise(setImmediate)), 0),
  });
  await copy();
  expect(stored.size).toBe(3000);
  expect(seen.mostAhead).toBeLessThanOrEqual(3 * 2 * 40);
  expect(seen.mostInFlight).toBe(callsAtOnce(3));
});

test('on a simulated clock, 600 items at 50 a second take 12 seconds', async () => {
  const { seen, copy } = world(600);
  await copy({ rate: 50 });
  expect(seen.time).toBeCloseTo(12_000);
});

test('a target that takes nothing (injected) fails after minutes of simulated waiting', async () => {
  const { seen, copy } = world(10, { answer: async () => 25 });
  await expect(copy({ segments: 1 })).rejects.toMatchObject({ code: 'TABLE_THROTTLED' });
  expect(seen.time).toBeGreaterThan(180_000);
});

test.each([
  [{ name: 'InternalServerError', $metadata: { httpStatusCode: 500, attempts: 1 } }, 10],
  [{ name: 'ReplicatedWriteConflictException', $metadata: { httpStatusCode: 400, attempts: 6 } }, 2],
  [{ code: 'ECONNRESET' }, 10],
  [{ name: 'ValidationException', $metadata: { httpStatusCode: 400 } }, 1],
])('a write that fails with %j (injected) is made %i times', async (cause, times) => {
  let calls = 0;
  const answer = async (kind) => (kind === 'put' && ++calls ? Promise.reject(new Error('Injected', { cause })) : 0);
  await expect(world(10, { answer }).copy({ segments: 1 })).rejects.toThrow('Injected');
  expect(calls).toBe(times);
});

test('an interrupt or a failure ends the copy while a transform is still waiting', async () => {
  const never = () => new Promise(() => undefined);
  const controller = new AbortController();
  const interrupted = world(10).copy({ transform: never, signal: controller.signal });
  setImmediate(() => controller.abort(new Error('Stopped')));
  await expect(interrupted).rejects.toThrow('Stopped');
  const transform = (one) => (one.id.N === '2' ? Promise.reject(new Error('Broken')) : never());
  await expect(world(10).copy({ transform })).rejects.toThrow('Broken');
});

test('a limit counts what the transform keeps', async () => {
  const limited = world(300);
  await limited.copy({ segments: 1, limit: 30, transform: async (one) => (one.id.N % 2 ? undefined : one) });
  expect(sorted(limited.stored.keys())).toEqual(numbers(30).map((n) => n * 2));
});

test.each([
  ['within a page', (n) => n % 5],
  ['across pages', (n) => n % 299],
  ['with a key that it left alone', (n) => (n === 299 ? 0 : n)],
  ['by another spelling of a number', (n) => (n === 299 ? '1.00e1' : n)],
])('a transform whose keys collide %s fails, overwrites nothing, and the count is true', async (_, keyOf) => {
  const { stored, seen, copy } = world(300);
  const keys = [{ name: 'id', type: 'N' }];
  const transform = checkedTransform((one) => item(keyOf(Number(one.id.N))), 'fold.js', 'Orders', keys);
  let counted = 0;
  await expect(copy({ transform, count: (_read, written) => (counted += written) })).rejects.toThrow(
    '--transform fold.js gave two items of Orders the same key (id)',
  );
  expect([counted, seen.puts]).toEqual([stored.size, stored.size]);
});

test('a target that refuses connections (injected) is waited for, but not for ever', async () => {
  const refusingFor = (milliseconds) => {
    const refusal = new Error('Refused', { cause: { code: 'ECONNREFUSED', $metadata: { attempts: 6 } } });
    const tables = world(10, {
      answer: async (kind) => (kind === 'put' && tables.seen.time < milliseconds ? Promise.reject(refusal) : 0),
    });
    return tables;
  };
  const restarting = refusingFor(25_000);
  await restarting.copy({ segments: 1 });
  expect(restarting.stored.size).toBe(10);
  await expect(refusingFor(Infinity).copy({ segments: 1 })).rejects.toThrow('Refused');
});
