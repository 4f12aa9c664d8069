import { StagekitError } from '@stagekit/core/internal';
import type { Steps } from './scheduler.js';
import type { Traits } from './tree.js';

export interface Request {
  address: unknown;
  params: unknown[] | undefined;
  /** Of the variable so far. A source adds its own. */
  traits: Traits;
  /** The resolved value at a path of the configuration. */
  property(...path: string[]): Steps<unknown>;
  /** Resolves the variables of a text. */
  expand(text: string): Steps<unknown>;
  /** Waits for a promise. A synchronous caller gets an error instead, and `start` is not called. */
  wait<Result>(reason: string, start: () => PromiseLike<Result>): Steps<Result>;
  /** Runs steps for users' code. */
  answer<Result>(steps: Steps<Result>): Promise<Result>;
}

export interface Answer {
  /** Plain data; null or undefined when the source has none. */
  value: unknown;
  /** A sentence that says why there is none. It is made only if no fallback has a value either. */
  absence?: () => string;
  /** The file that the value was read from. */
  file?: string;
}

export type Source = (request: Request) => Answer | Steps<Answer>;

/** Whether `${source:address}` has an address. A nested variable can leave it empty. */
export const isGiven = (address: unknown): boolean => asText(address ?? '') !== '';

export const badVariable = (message: string): StagekitError => new StagekitError('INVALID_VARIABLE', message);

/** A list is joined with commas. A map or null has no text. */
export function asText(value: unknown): string | undefined {
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (!Array.isArray(value)) return undefined;
  const items = value.map((item) => (item === null ? '' : asText(item)));
  return items.includes(undefined) ? undefined : items.join(',');
}

/** An address or a parameter as text; `example` shows how to give it. */
export function textOf(operand: unknown, example: string): string {
  const text = asText(operand ?? null);
  if (text) return text;
  throw badVariable(`Give it a name, as in ${example}.`);
}
