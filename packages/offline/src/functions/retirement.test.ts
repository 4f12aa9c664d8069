import { dueForRetirement } from './retirement.js';

const worker = (idleSince: number, memoryBytes = 10) => ({ idleSince, memoryBytes });
const due = (byFunction: ReturnType<typeof worker>[][], limits: object) =>
  [...dueForRetirement(byFunction, { maxBytes: 100, maxMs: 100, lastMaxMs: 100, ...limits }, 10)]
    .map(({ idleSince }) => idleSince)
    .sort();

test('the oldest workers go, whatever their function, until the rest fit', () => {
  expect(
    due(
      [
        [worker(1), worker(4)],
        [worker(2), worker(3)],
      ],
      { maxBytes: 25 },
    ),
  ).toEqual([1, 2]);
});

test("a function's last worker has longer than its others", () => {
  expect(due([[worker(1), worker(2)]], { maxMs: 5 })).toEqual([1]);
});

test('workers that fit exactly all stay', () => {
  expect(due([[worker(1, 60)], [worker(2, 40)]], {})).toEqual([]);
});
