// The framework's variable grammar. Its oddities are kept, since services depend on what it leaves alone.
import { StagekitError } from '../util/errors.js';
import { MAX_DEPTH } from '../util/documents.js';

export interface Literal {
  literal: unknown;
}
export type Operand = Literal | { pieces: Piece[] };
export interface Lookup {
  source: string;
  params?: Operand[];
  address?: Operand;
}
export interface Variable {
  written: string;
  /** Tried in order, until one has a value. */
  choices: (Lookup | Literal)[];
}
export type Piece = string | Variable;

const FIRST_SOURCE = /[a-z][a-zA-Z0-9.-]*(?=\(|:(?! *:))/y;
const FALLBACK_WORD = /[a-zA-Z0-9.-]+/y;
const QUOTED = /'[^']*'|"(?:[^"\\]|\\[^])*"/y;
const SPACES = / */y;
const DOLLARS = /\$+/y;
const BACKSLASHES = /\\+/y;
const KEYWORDS = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
]);

function typedLiteral(word: string): unknown {
  if (KEYWORDS.has(word)) return KEYWORDS.get(word);
  return word === '' || Number.isNaN(Number(word)) ? undefined : Number(word);
}

class Parser {
  readonly #text: string;
  #at = 0;
  #depth = 0;

  constructor(text: string) {
    this.#text = text;
  }

  pieces(): Piece[] {
    const pieces: Piece[] = [];
    let from = 0;
    const add = (end: number, ...more: Piece[]): void => {
      pieces.push(this.#text.slice(from, end), ...more);
      from = this.#at;
    };
    // Inside text such as `${AWS::Region}`, variables count and escapes do not.
    let foreignDepth = 0;
    while (this.#at < this.#text.length) {
      const start = this.#at;
      const backslashes = foreignDepth > 0 ? 0 : (this.#take(BACKSLASHES)?.length ?? 0);
      const kept = '\\'.repeat(Math.floor(backslashes / 2));
      const opens = this.#text.startsWith('${', this.#at);
      if (backslashes % 2 === 1) {
        this.#at += 1;
        // A piece of its own, so that it does not meet its brace when the result is searched again.
        if (opens) add(start, `${kept}$`);
      } else if (this.#next === '$') {
        if (backslashes > 0 && opens) add(start, kept);
        const variableStart = this.#at;
        const variable = this.#variable();
        if (variable === 'foreign') foreignDepth += 1;
        else if (variable) add(variableStart, variable);
      } else if (this.#text[this.#at++] === '}' && foreignDepth > 0) foreignDepth -= 1;
    }
    add(this.#text.length);
    return pieces.filter((piece) => piece !== '');
  }

  get #next(): string | undefined {
    return this.#text[this.#at];
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(cause: string): never {
    const problem = this.#next === undefined ? 'a variable is not closed. End it with }' : cause;
    throw new StagekitError(
      'INVALID_VARIABLE',
      `At character ${Math.min(this.#at + 1, this.#text.length)}, ${problem}.`,
    );
  }

  /** At a `$`. It stops where the search goes on, also when this is a mere `$` or another language's variable. */
  #variable(): Variable | 'foreign' | undefined {
    const start = this.#at;
    this.#take(DOLLARS);
    if (this.#text[this.#at++] !== '{') return undefined;
    const source = this.#take(FIRST_SOURCE);
    if (source === undefined) return 'foreign';
    if (++this.#depth > MAX_DEPTH) this.#fail(`variables nest deeper than ${MAX_DEPTH} levels`);
    const choices: Variable['choices'] = [this.#lookup(source)];
    while (this.#text[this.#at++] === ',') choices.push(this.#fallback());
    this.#depth -= 1;
    return { written: this.#text.slice(start, this.#at), choices };
  }

  /** After a source's name; stops at the `,` or `}` that ends it. */
  #lookup(source: string): Lookup {
    const lookup: Lookup = { source };
    if (this.#next === '(') lookup.params = this.#params();
    if (this.#next === ':') {
      this.#at += 1;
      this.#take(SPACES);
      if (this.#text[this.#at] === ':') this.#fail('an address cannot start with a colon');
      lookup.address = this.#operand(',}');
    }
    if (this.#next !== ',' && this.#next !== '}') this.#fail('a comma or } is expected');
    return lookup;
  }

  #params(): Operand[] {
    const params: Operand[] = [];
    do {
      this.#at += 1;
      const param = this.#operand(',)}', typedParam);
      if (this.#next !== ',' && this.#next !== ')') this.#fail('a comma or ) is expected');
      if (param || this.#next === ',') params.push(param ?? { literal: null });
    } while (this.#next === ',');
    this.#at += 1;
    this.#take(SPACES);
    return params;
  }

  #operand(ends: string, typed = (text: string): unknown => text): Operand | undefined {
    this.#take(SPACES);
    const quoted = this.#quoted();
    if (quoted) return quoted;
    const pieces: Piece[] = [];
    let from = this.#at;
    while (this.#next !== undefined && !ends.includes(this.#next)) {
      const start = this.#at;
      const variable = this.#next === '$' ? this.#variable() : void (this.#at += 1);
      if (variable === 'foreign') this.#fail('a nested variable names no source');
      if (!variable) continue;
      pieces.push(this.#text.slice(from, start), variable);
      from = this.#at;
    }
    const rest = this.#text.slice(from, this.#at).trimEnd();
    if (pieces.length > 0) return { pieces: [...pieces, rest].filter((piece) => piece !== '') };
    return rest === '' ? undefined : { literal: typed(rest) };
  }

  #quoted(): Literal | undefined {
    if (this.#next !== '"' && this.#next !== "'") return undefined;
    const written = this.#take(QUOTED) ?? this.#fail('a quotation is not closed');
    this.#take(SPACES);
    if (written.startsWith("'")) return { literal: written.slice(1, -1) };
    try {
      return { literal: JSON.parse(written) };
    } catch {
      return this.#fail('the text in double quotes is not valid JSON. Use single quotes');
    }
  }

  #fallback(): Lookup | Literal {
    this.#take(SPACES);
    let fallback = this.#quoted();
    if (!fallback) {
      const word = this.#take(FALLBACK_WORD) ?? '';
      if (/^[a-z][a-zA-Z0-9]*$/.test(word) && (this.#next === ':' || this.#next === '(')) return this.#lookup(word);
      fallback = { literal: typedLiteral(word) };
      this.#take(SPACES);
    }
    if (fallback.literal === undefined) {
      this.#fail("a fallback must be a source such as env:NAME, 'quoted text', a number, true, false or null");
    }
    if (this.#next !== '}') this.#fail('} is expected, since a literal is the last fallback');
    return fallback;
  }
}

function typedParam(text: string): unknown {
  const value = typedLiteral(text);
  // The framework hands on false and 0 as null.
  return value === undefined ? text : value || null;
}

export const mayHoldVariables = (value: unknown): value is string => typeof value === 'string' && value.includes('${');

/** A text as its plain parts and its variables, with escapes undone. */
export const parseVariables = (text: string): Piece[] => new Parser(text).pieces();
