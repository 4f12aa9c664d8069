import { StagekitError } from '@stagekit/core/internal';
import { describePlace, MAX_BYTES, type Entry, type Place } from './entry.js';
import { MAX_NESTING, parseReferences, type Piece, type Reference } from './references.js';

/** An assignment, with the next weaker one of the same name. */
export interface Definition extends Entry, Place {
  weaker?: Definition;
}

/** A value, or the assignment that gives it. */
export type Found = string | Definition | undefined;

export interface Scope {
  /** What `$name` means inside an assignment. */
  lookUp(name: string, within: Definition): Found;
  warn(message: string): void;
}

/** Yields each assignment whose value it needs, so that a long chain of references takes no stack. */
type Evaluation = Generator<Definition, string, string>;

const subject = (definition: Definition): string => `${describePlace(definition)}: the value of ${definition.name}`;

export class Expander {
  readonly #scope: Scope;
  readonly #values = new Map<Definition, string>();
  #growth = 0;

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  valueOf(wanted: Definition): string {
    const pending = new Map<Definition, Evaluation>();
    const stack = [wanted];
    let value = '';
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const known = this.#values.get(top);
      if (known !== undefined) {
        value = known;
        stack.pop();
        continue;
      }
      const evaluation = pending.get(top) ?? this.#evaluate(top);
      pending.set(top, evaluation);
      const step = evaluation.next(value);
      if (step.done) {
        this.#values.set(top, step.value);
        pending.delete(top);
      } else if (pending.has(step.value)) {
        throw cycle([...stack.slice(stack.indexOf(step.value)), step.value]);
      } else {
        stack.push(step.value);
      }
    }
    return value;
  }

  *#evaluate(definition: Definition): Evaluation {
    if (definition.kind === 'literal' || !definition.value.includes('$')) return definition.value;
    const pieces = parseReferences(definition.value);
    if (definition.kind === 'single-quoted') {
      this.#warnOfKeptDollar(definition, pieces ?? []);
      return definition.value;
    }
    if (pieces) return yield* this.#join(pieces, definition);
    throw new StagekitError(
      'ENV_NESTING_TOO_DEEP',
      `${subject(definition)} nests over ${MAX_NESTING} defaults. Flatten it.`,
    );
  }

  *#join(pieces: Piece[], within: Definition): Evaluation {
    let text = '';
    for (const piece of pieces) text += typeof piece === 'string' ? piece : yield* this.#fill(piece, within);
    return text;
  }

  *#fill({ name, isBraced, operator, operand }: Reference, within: Definition): Evaluation {
    const found = this.#scope.lookUp(name, within);
    const value = typeof found === 'object' ? yield found : found;
    const isSet = operator?.startsWith(':') ? Boolean(value) : value !== undefined;
    if (operator?.endsWith('+')) return isSet ? yield* this.#join(operand, within) : '';
    if (operator?.endsWith('?') && !isSet) throw unsetButRequired(name, operand, within);
    if (operator && !isSet) return yield* this.#join(operand, within);
    if (value === undefined) {
      // A bare name is left out of the message: it is often the rest of a password.
      const reference = isBraced ? `\${${name}}, which is not set` : 'a $NAME that is not set';
      this.#scope.warn(
        `${subject(within)} refers to ${reference}, so that part is empty. For a literal dollar, write \\$ or use single quotes.`,
      );
      return '';
    }
    this.#growth += Buffer.byteLength(value);
    if (this.#growth <= MAX_BYTES) return value;
    throw new StagekitError(
      'ENV_TOO_LARGE',
      `${subject(within)} makes the expansion grow past 1 MB. Repeat less in it.`,
    );
  }

  #warnOfKeptDollar(definition: Definition, pieces: Piece[]): void {
    const wasMeant = (piece: Piece): boolean =>
      typeof piece === 'object' && (piece.isBraced || this.#scope.lookUp(piece.name, definition) !== undefined);
    if (!pieces.some(wasMeant) && !definition.value.includes('\\$')) return;
    this.#scope.warn(
      `${subject(definition)} is in single quotes, so it stays as written, where serverless-dotenv-plugin expanded it. ` +
        'To expand it, use double quotes; to keep it without this warning, use double quotes and \\$.',
    );
  }
}

/** The text after `?` is the author's message. A reference in it is not filled in, as it may be a secret. */
function unsetButRequired(name: string, message: Piece[], within: Definition): StagekitError {
  const text = message.map((piece) => (typeof piece === 'string' ? piece : `$${piece.name}`)).join('');
  const reason = text.trim() === '' ? '.' : `: ${text.trim()}`;
  return new StagekitError('ENV_REQUIRED', `${subject(within)} needs ${name}, which has no value${reason}`);
}

function cycle(chain: Definition[]): StagekitError {
  const links = chain.map((definition) => `${definition.name} (${describePlace(definition)})`);
  const shown = links.length > 12 ? [...links.slice(0, 10), '…', ...links.slice(-1)] : links;
  return new StagekitError(
    'ENV_CYCLE',
    `Variables refer to each other: ${shown.join(' → ')}. Give one of them a value.`,
  );
}
