import { LoadGate } from './load-gate.js';

afterEach(() => {
  jest.useRealTimers();
  jest.restoreAllMocks();
});

test('a load beyond the width is told when there is room', async () => {
  const gate = new LoadGate(1);
  const leave = gate.enter();
  const onRoom = jest.fn();
  expect(gate.enter(onRoom)).toBeUndefined();
  leave?.();
  await Promise.resolve();
  expect(onRoom).toHaveBeenCalledTimes(1);
});

test.each([
  ['gives up its place while it only waits', 0, true],
  ['keeps its place while it computes', 900_000, false],
])('a long load %s', (_what, user, hasRoom) => {
  jest.useFakeTimers();
  jest.spyOn(process, 'cpuUsage').mockReturnValue({ user, system: 0 });
  const gate = new LoadGate(1);
  gate.enter();
  jest.advanceTimersByTime(5000);
  expect(gate.enter() !== undefined).toBe(hasRoom);
});
