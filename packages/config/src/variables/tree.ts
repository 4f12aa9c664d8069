// A configuration while it is resolved: plain data, with a node wherever a variable is still to come.
import { StagekitError } from '@stagekit/core/internal';
import { MAX_DEPTH, MAX_NODES, tooManyNodes } from '@stagekit/core/internal/util/documents';
import { mayHoldVariables } from '@stagekit/core/internal/host/variable-syntax';
import type { Task } from './scheduler.js';

/** What a value passes on to everything that is made of it. */
export interface Traits {
  /** The framework gets to it only after it has set its defaults and loaded the plugins. */
  late: boolean;
  /** It may be a secret, so no message quotes it. */
  confidential: boolean;
}

export function inherit(heir: Traits, { late, confidential }: Partial<Traits>): void {
  heir.late ||= late ?? false;
  heir.confidential ||= confidential ?? false;
}

export interface Traced<Value = unknown> extends Traits {
  value: Value;
}

/** The file that a value was written in, and the `${file()}` variables that led there. */
export interface Origin {
  file: string;
  address?: string;
  includedBy?: Origin;
}

export interface Place {
  parent?: Place;
  key?: string;
  depth: number;
  origin: Origin;
}

export function pathOf(place: Place): string {
  const keys: string[] = [];
  for (let at: Place | undefined = place; at?.key !== undefined; at = at.parent) keys.unshift(at.key);
  return keys.join('.');
}

export class Text {
  /** Its own variables resolved; the result can be a branch. */
  shallow: Task<Traced> | undefined;
  deep: Task<Traced> | undefined;

  constructor(
    readonly text: string,
    readonly place: Place,
    readonly traits: Traits,
  ) {}
}

export class Branch {
  deep: Task<Traced> | undefined;

  constructor(readonly children: unknown[] | Record<string, unknown>) {}
}

export const isPending = (node: unknown): node is Text | Branch => node instanceof Text || node instanceof Branch;

const MAX_CHARACTERS = 100_000_000;

/** Counts what a configuration expands to, and stops it at the limits. */
export class Budget {
  #nodes = 0;
  #characters = 0;

  constructor(readonly file: string) {}

  spend(nodes: number, characters = 0): void {
    if ((this.#nodes += nodes) > MAX_NODES) throw tooManyNodes(this.file);
    if ((this.#characters += characters) <= MAX_CHARACTERS) return;
    throw new StagekitError('TOO_MANY_NODES', `${this.file} expands to more than 100 MB of text. Repeat less in it.`);
  }
}

/** Copies plain data into a tree. A part without variables stays plain. */
export function plant(value: unknown, place: Place, traits: Traits, budget: Budget): unknown {
  budget.spend(1, typeof value === 'string' ? value.length : 0);
  if (mayHoldVariables(value)) return new Text(value, place, traits);
  if (typeof value !== 'object' || value === null) return value;
  if (place.depth >= MAX_DEPTH) {
    const start = pathOf(place).split('.', 4).join('.');
    throw new StagekitError('NESTING_TOO_DEEP', `${start} in ${budget.file} nests deeper than ${MAX_DEPTH} levels.`);
  }
  const { depth, origin } = place;
  const copy = (child: unknown, key: string | number): unknown =>
    plant(child, { parent: place, key: String(key), depth: depth + 1, origin }, traits, budget);
  const children = mapChildren(value, copy);
  return Object.values(children).some(isPending) ? new Branch(children) : children;
}

export function mapChildren(
  container: object,
  change: (child: unknown, key: string | number) => unknown,
): Branch['children'] {
  if (Array.isArray(container)) return container.map(change);
  // `fromEntries` defines each key, so `__proto__` stays data.
  return Object.fromEntries(Object.entries(container).map(([key, child]) => [key, change(child, key)]));
}

/** The own property of a branch or a plain value, which includes the length of a list or a text. */
export function childOf(node: unknown, key: string): unknown {
  const holder = node instanceof Branch ? node.children : node;
  if (holder === null || holder === undefined || !Object.hasOwn(holder, key)) return undefined;
  return (holder as Record<string, unknown>)[key];
}
