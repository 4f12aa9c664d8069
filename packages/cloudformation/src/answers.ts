// The evaluator is synchronous, so that one body of code serves callers who can wait and callers who cannot. Asking
// a new question starts its look-up and throws Waiting; whoever can wait evaluates again once the answers are in.
import { StagekitError } from '@stagekit/core/internal';
import type { Lookups } from './types.js';

export type Ask = <Name extends keyof Lookups>(
  name: Name,
  ...question: Parameters<Lookups[Name]>
) => Awaited<ReturnType<Lookups[Name]>>;

class Waiting extends Error {
  constructor(readonly lookups: ReadonlySet<Promise<void>>) {
    super('A look-up is under way');
  }
}

/** Runs `work` once. Later calls give the same result, or throw the same thing. */
export function remembered<Result>(work: () => Result): () => Result {
  try {
    const result = work();
    return () => result;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** Like `map`, but goes on past an item that must wait, so that independent look-ups run side by side. */
export function sideBySide<Item, Result>(items: readonly Item[], work: (item: Item) => Result): Result[] {
  const lookups = new Set<Promise<void>>();
  const results: Result[] = [];
  for (const item of items) {
    try {
      results.push(work(item));
    } catch (error) {
      if (!(error instanceof Waiting)) throw error;
      for (const lookup of error.lookups) lookups.add(lookup);
    }
  }
  if (lookups.size > 0) throw new Waiting(lookups);
  return results;
}

/** `sideBySide` for two results of different types. */
export function both<First, Second>(first: () => First, second: () => Second): [First, Second] {
  return sideBySide<() => unknown, unknown>([first, second], (work) => work()) as [First, Second];
}

/** Repeats `work` until it no longer waits for a look-up. */
export async function untilAnswered<Result>(work: () => Result): Promise<Result> {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof Waiting)) throw error;
      await Promise.all(error.lookups);
    }
  }
}

/** Puts each question to `lookups` once, and keeps its answer or failure. */
export function askingOnce(lookups: Lookups): Ask {
  const answers = new Map<string, () => unknown>();
  const start = (key: string, lookUp: () => Promise<unknown>): void => {
    const settle = async (): Promise<void> => {
      const [outcome] = await Promise.allSettled([Promise.resolve().then(lookUp)]);
      answers.set(key, () => {
        if (outcome.status === 'rejected') throw outcome.reason;
        return outcome.value;
      });
    };
    const waiting = new Waiting(new Set([settle()]));
    answers.set(key, () => {
      throw waiting;
    });
  };
  return ((name: keyof Lookups, ...question: unknown[]) => {
    const key = JSON.stringify([name, question]);
    if (!answers.has(key)) start(key, () => (lookups[name] as (...all: unknown[]) => Promise<unknown>)(...question));
    return answers.get(key)?.();
  }) as Ask;
}

export const askingNobody: Ask = () => {
  throw new StagekitError('NEEDS_AWS', 'Only AWS knows its value.');
};
