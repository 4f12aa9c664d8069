// Resolves the parts of a configuration that are asked for, each once.
import { StagekitError } from '@stagekit/core/internal';
import { MAX_DEPTH } from '@stagekit/core/internal/util/documents';
import { Evaluator } from './evaluate.js';
import { Faults, UnresolvedVariablesError } from './faults.js';
import { resultOf, resultsOf, Scheduler, TaskFailure, unlessFailed, type Steps, type Task } from './scheduler.js';
import { badVariable, type Request, type Source } from './source.js';
import { Branch, Budget, childOf, inherit, isPending, mapChildren, pathOf, plant, Text } from './tree.js';
import type { Place, Traced, Traits } from './tree.js';

export type Mode = 'sync' | 'async';

const untouched = (value: unknown): Traced => ({ value, late: false, confidential: false });

export class Resolver {
  readonly #mode: Mode;
  readonly #faults = new Faults();
  readonly #places = new WeakMap<Task, Place>();
  readonly #scheduler = new Scheduler((chain, victim) => this.#cycle(chain, victim));
  readonly #evaluator: Evaluator;
  readonly #budget: Budget;
  readonly #top: Place;
  #root: unknown;

  /** `sources` may be filled until the first variable is resolved. */
  constructor(file: string, sources: ReadonlyMap<string, Source>, mode: Mode) {
    this.#mode = mode;
    this.#budget = new Budget(file);
    this.#top = { depth: 0, origin: { file } };
    this.#evaluator = new Evaluator({
      sources,
      faults: this.#faults,
      budget: this.#budget,
      deep: (node) => this.#deep(node),
      request: (place, traits) => this.#request(place, traits),
    });
  }

  load(configuration: Record<string, unknown>): void {
    this.#root = plant(configuration, this.#top, { late: false, confidential: false }, this.#budget);
  }

  runSync<Result>(steps: Steps<Result>): Result {
    try {
      return this.#scheduler.runSync(steps);
    } catch (error) {
      throw this.#reported(error);
    }
  }

  async run<Result>(steps: Steps<Result>): Promise<Result> {
    try {
      return await this.#scheduler.run(steps);
    } catch (error) {
      throw this.#reported(error);
    }
  }

  /** The resolved value at a path, or undefined. */
  *property(...path: string[]): Steps<unknown> {
    return (yield* this.#traced(path)).value;
  }

  /** The keys at a path, whose values stay unresolved. */
  *keys(...path: string[]): Steps<{ keys: string[]; isList: boolean }> {
    const { value } = yield* this.#node(path);
    const holder = value instanceof Branch ? value.children : value;
    return { keys: typeof holder === 'object' && holder ? Object.keys(holder) : [], isList: Array.isArray(holder) };
  }

  /** Runs several jobs to their ends, so that the faults of all are found. */
  *all<Result>(jobs: Steps<Result>[]): Steps<Result[]> {
    return yield* resultsOf(jobs.map((steps) => this.#scheduler.start(steps)));
  }

  /** The whole configuration, in which a variable without a value stays as it is written. */
  asFarAsPossible(): Steps<unknown> {
    return this.#known(this.#root);
  }

  *#known(node: unknown): Steps<unknown> {
    if (node instanceof Text) {
      const result = yield* unlessFailed(this.#shallow(node));
      return result ? yield* this.#known(result.value) : node.text;
    }
    if (!(node instanceof Branch)) return node;
    const values = yield* this.all(Object.values(node.children).map((child) => this.#known(child)));
    let index = 0;
    return mapChildren(node.children, () => values[index++]);
  }

  *wait<Result>(reason: string, start: () => PromiseLike<Result>): Steps<Result> {
    if (this.#mode === 'async') return (yield Promise.resolve(start())) as Result;
    throw new StagekitError('NEEDS_ASYNC', `${reason}, and this call cannot wait. Use "await resolveConfig()".`);
  }

  #reported(error: unknown): unknown {
    return error instanceof TaskFailure ? new UnresolvedVariablesError(this.#faults.all) : error;
  }

  #cycle(chain: string[], victim: Task): TaskFailure {
    const place = this.#places.get(victim) ?? this.#top;
    const message = `Variables refer to each other in a cycle: ${chain.join(' → ')}.`;
    return this.#faults.record({ path: pathOf(place), file: place.origin.file, message });
  }

  *#node(path: string[]): Steps<Traced> {
    const found = untouched(this.#root);
    for (const key of path) {
      const child = childOf(found.value, key);
      const settled = child instanceof Text ? yield* this.#shallow(child) : untouched(child);
      inherit(found, settled);
      found.value = settled.value;
    }
    return found;
  }

  *#traced(path: string[]): Steps<Traced> {
    const node = yield* this.#node(path);
    const deep = yield* this.#deep(node.value);
    inherit(node, deep);
    return { ...node, value: deep.value };
  }

  #shallow(node: Text): Steps<Traced> {
    if (!node.shallow) {
      const { text, place, traits } = node;
      node.shallow = this.#scheduler.start(this.#evaluator.text(text, { place, traits, round: 0 }), () =>
        pathOf(place),
      );
      this.#places.set(node.shallow, place);
    }
    return resultOf(node.shallow);
  }

  *#deep(node: unknown): Steps<Traced> {
    return isPending(node) ? yield* resultOf(this.#deepTask(node)) : untouched(node);
  }

  #deepTask(node: Text | Branch): Task<Traced> {
    return (node.deep ??= this.#scheduler.start(node instanceof Text ? this.#deepText(node) : this.#deepBranch(node)));
  }

  *#deepText(node: Text): Steps<Traced> {
    const shallow = yield* this.#shallow(node);
    const deep = { ...(yield* this.#deep(shallow.value)) };
    inherit(deep, shallow);
    return deep;
  }

  *#deepBranch({ children }: Branch): Steps<Traced> {
    const pending = Object.values(children).filter(isPending);
    const results = yield* resultsOf(pending.map((child) => this.#deepTask(child)));
    const whole = untouched(mapChildren(children, (child) => (isPending(child) ? child.deep?.value.value : child)));
    for (const result of results) inherit(whole, result);
    return whole;
  }

  *#propertyFor(path: string[], traits: Traits): Steps<unknown> {
    const found = yield* this.#traced(path);
    inherit(traits, found);
    return found.value;
  }

  *#expand(text: string, place: Place, traits: Traits): Steps<unknown> {
    if (place.depth >= MAX_DEPTH) throw badVariable('It asks for itself without end.');
    const result = yield* this.#deep(plant(text, { ...place, depth: place.depth + 1 }, { ...traits }, this.#budget));
    inherit(traits, result);
    return result.value;
  }

  #request(place: Place, traits: Traits): Omit<Request, 'address' | 'params'> {
    const asker = this.#scheduler.current as Task;
    return {
      traits,
      property: (...path) => this.#propertyFor(path, traits),
      expand: (text) => this.#expand(text, place, traits),
      wait: (reason, start) => this.wait(reason, start),
      answer: (steps) => this.#scheduler.answer(asker, steps),
    };
  }
}
