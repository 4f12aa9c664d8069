// Gives one text its value: the variables, their fallbacks, and the variables that their results hold.
import { codeOf, didYouMean, messageOf, StagekitError } from '@stagekit/core/internal';
import type { Fault, Faults } from './faults.js';
import {
  mayHoldVariables,
  parseVariables,
  type Lookup,
  type Operand,
  type Piece,
  type Variable,
} from '@stagekit/core/internal/host/variable-syntax';
import { TaskFailure, type Steps } from './scheduler.js';
import { asText, badVariable, type Answer, type Request, type Source } from './source.js';
import { inherit, pathOf, plant, type Budget, type Origin, type Place, type Traced, type Traits } from './tree.js';

export interface Surroundings {
  sources: ReadonlyMap<string, Source>;
  faults: Faults;
  budget: Budget;
  deep(node: unknown): Steps<Traced>;
  request(place: Place, traits: Traits): Omit<Request, 'address' | 'params'>;
}

/** Where a text stands, and what it has been through. */
interface Occurrence {
  place: Place;
  traits: Traits;
  /** How many results it lies inside. */
  round: number;
}

interface Part {
  text: string;
  heldVariables?: boolean;
}
type Result = Traced & Pick<Part, 'heldVariables'>;

const SECRETS_STAY_CLOSED =
  'This library opens no secrets. Start the program with "stagekit run", which does, or pass a source "secrets" ' +
  'in the option "sources".';

const MAX_ROUNDS = 10;
const LIMITS = new Set(['TOO_MANY_NODES', 'NESTING_TOO_DEEP']);

const isSteps = (answer: Answer | Steps<Answer>): answer is Steps<Answer> => Symbol.iterator in answer;

function refuseEndlessInclusion(origin: Origin): void {
  const chain = [origin.file];
  for (let outer = origin.includedBy; outer?.includedBy; outer = outer.includedBy) {
    chain.unshift(outer.file);
    if (outer.file === origin.file && outer.address === origin.address) {
      throw badVariable(`These files include each other in a cycle: ${chain.join(' → ')}.`);
    }
  }
}

export class Evaluator {
  readonly #around: Surroundings;

  constructor(surroundings: Surroundings) {
    this.#around = surroundings;
  }

  /** The result is plain, or a branch whose own variables are resolved when they are asked for. */
  *text(text: string, occurrence: Occurrence): Steps<Traced> {
    let pieces: Piece[];
    try {
      if (occurrence.round > MAX_ROUNDS)
        throw badVariable(`Its results still hold variables after ${MAX_ROUNDS} rounds.`);
      pieces = parseVariables(text);
    } catch (error) {
      throw this.#fault(
        occurrence,
        occurrence.round > 0 ? `In a variable's result: ${messageOf(error)}` : messageOf(error),
      );
    }
    return yield* this.#pieces(pieces, occurrence);
  }

  #fault({ place }: Occurrence, message: string, more?: Pick<Fault, 'code'>): TaskFailure {
    return this.#around.faults.record({ path: pathOf(place), file: place.origin.file, message, ...more });
  }

  *#pieces(pieces: Piece[], occurrence: Occurrence): Steps<Traced> {
    const [first] = pieces;
    if (pieces.length === 1 && typeof first === 'object') return yield* this.#variable(first, occurrence);
    const traits = { ...occurrence.traits };
    const parts: Part[] = [];
    let failure: TaskFailure | undefined;
    for (const piece of pieces) {
      try {
        const part = typeof piece === 'string' ? { text: piece } : yield* this.#embedded(piece, occurrence, traits);
        const last = parts.at(-1);
        if (last && !last.heldVariables && !part.heldVariables) last.text += part.text;
        else parts.push(part);
      } catch (error) {
        if (!(error instanceof TaskFailure)) throw error;
        failure = error;
      }
    }
    if (failure) throw failure;
    // Where one result held variables, the framework searches the text beside it again, and so undoes its escapes.
    for (const part of parts.length > 1 ? parts : []) {
      if (part.heldVariables || !mayHoldVariables(part.text)) continue;
      const again = yield* this.text(part.text, { ...occurrence, traits: { ...traits }, round: occurrence.round + 1 });
      part.text = asText(yield* this.#whole(again, traits)) ?? part.text;
    }
    return { ...traits, value: parts.map((part) => part.text).join('') };
  }

  *#embedded(variable: Variable, occurrence: Occurrence, traits: Traits): Steps<Part> {
    const result = yield* this.#variable(variable, occurrence);
    const value = yield* this.#whole(result, traits);
    const text = asText(value);
    if (text !== undefined) return { text, heldVariables: result.heldVariables };
    const kind = value === null ? 'null' : 'a map';
    throw this.#fault(occurrence, `${this.#name(variable, occurrence)} is ${kind}, which cannot stand inside a text.`);
  }

  *#whole(shallow: Traced, traits: Traits): Steps<unknown> {
    const deep = yield* this.#around.deep(shallow.value);
    inherit(traits, shallow);
    inherit(traits, deep);
    return deep.value;
  }

  #name({ written }: Variable, { traits }: Occurrence): string {
    return traits.confidential ? 'A variable inside a value from the environment or AWS' : written;
  }

  *#variable(variable: Variable, occurrence: Occurrence): Steps<Result> {
    this.#around.budget.spend(1);
    const traits = { late: occurrence.traits.late, confidential: occurrence.traits.confidential };
    const absences: Answer['absence'][] = [];
    for (const choice of variable.choices) {
      if ('literal' in choice) return yield* this.#result(choice.literal, { ...occurrence, traits });
      const { value, absence, origin } = yield* this.#lookUp(choice, variable, occurrence, traits);
      absences.push(absence);
      if (value === null || value === undefined) continue;
      return yield* this.#result(value, { ...occurrence, traits, place: { ...occurrence.place, origin } });
    }
    const reasons = absences.map((absence) => (absence ? ` ${absence()}` : '')).join('');
    throw this.#fault(occurrence, `${this.#name(variable, occurrence)} has no value.${reasons}`);
  }

  *#result(value: unknown, occurrence: Occurrence): Steps<Result> {
    const { budget } = this.#around;
    if (!mayHoldVariables(value))
      return { ...occurrence.traits, value: plant(value, occurrence.place, occurrence.traits, budget) };
    budget.spend(1, value.length);
    const result = yield* this.text(value, { ...occurrence, round: occurrence.round + 1 });
    return { ...result, heldVariables: result.value !== value };
  }

  *#operand(operand: Operand, occurrence: Occurrence, traits: Traits): Steps<unknown> {
    if ('literal' in operand) return operand.literal;
    return yield* this.#whole(yield* this.#pieces(operand.pieces, occurrence), traits);
  }

  *#lookUp(
    lookup: Lookup,
    variable: Variable,
    occurrence: Occurrence,
    traits: Traits,
  ): Steps<Answer & { origin: Origin }> {
    const asked = { late: traits.late, confidential: occurrence.traits.confidential };
    const inner = { ...occurrence, traits: { ...asked } };
    const params = lookup.params && ([] as unknown[]);
    for (const param of lookup.params ?? []) params?.push(yield* this.#operand(param, inner, asked));
    const address = lookup.address && (yield* this.#operand(lookup.address, inner, asked));
    traits.late ||= asked.late;
    // A message may quote the address and the parameters, unless a secret can be in them.
    const quoted = asked.confidential ? [lookup.source, address, ...(params ?? [])].map(asText) : [];
    const told = (message: string): string =>
      quoted.reduce<string>((text, secret) => (secret ? text.replaceAll(secret, '…') : text), message);
    try {
      const request = { ...this.#around.request(occurrence.place, traits), address, params };
      const pending = this.#source(lookup.source)(request);
      const { value, absence, file } = isSteps(pending) ? yield* pending : pending;
      let { origin } = occurrence.place;
      if (file !== undefined) origin = { file, address: JSON.stringify(address), includedBy: origin };
      if (file !== undefined) refuseEndlessInclusion(origin);
      return { value, origin, absence: asked.confidential ? undefined : absence };
    } catch (error) {
      if (error instanceof TaskFailure || LIMITS.has(codeOf(error) ?? '')) throw error;
      const more = codeOf(error) === 'UNKNOWN_SOURCE' ? ({ code: 'UNKNOWN_SOURCE' } as const) : undefined;
      throw this.#fault(occurrence, `${this.#name(variable, occurrence)} failed. ${told(messageOf(error))}`, more);
    }
  }

  #source(name: string): Source {
    const { sources } = this.#around;
    const source = sources.get(name);
    if (source) return source;
    if (name === 'secrets') throw new StagekitError('UNKNOWN_SOURCE', SECRETS_STAY_CLOSED);
    const hint = didYouMean(name, sources.keys()) || ' If a plugin adds it, pass one like it in the option "sources".';
    throw new StagekitError('UNKNOWN_SOURCE', `The source "${name}" is unknown.${hint}`);
  }
}
