// The `$` syntax inside a value. dotenv-expand is not used: it cannot see quoting or later lines, expands the
// values it has just filled in, and hangs on some of them.
import type { Entry } from './entry.js';

export interface Reference {
  name: string;
  isBraced: boolean;
  /** As in the shell: `-` gives `operand` for an unset name, `+` for a set one, and `?` fails for an unset one. With `:`, empty counts as unset. */
  operator?: string;
  operand: Piece[];
}
export type Piece = string | Reference;

export const MAX_NESTING = 100;

const TOKEN = /\\\$|\$([A-Za-z_]\w*)|\$\{(\w+)(\}|:?[-+?])|[{}]/g;

interface Open {
  /** The text that opened it, which stands for itself if the brace is never closed. */
  opening: string;
  reference?: Reference;
  pieces: Piece[];
  /** Plain braces inside a default, as in `${OPTIONS:-{}}`. */
  braces: number;
}

/** Splits a value into text and references; undefined if defaults nest too deep. What is no reference stays text. */
export function parseReferences(value: string): Piece[] | undefined {
  const outer: Open[] = [];
  let open: Open = { opening: '', pieces: [], braces: 0 };
  let consumed = 0;
  for (const { 0: token, 1: bare, 2: braced, 3: after, index } of value.matchAll(TOKEN)) {
    open.pieces.push(value.slice(consumed, index));
    consumed = index + token.length;
    const name = bare ?? braced;
    if (name !== undefined && (after === undefined || after === '}')) {
      open.pieces.push({ name, isBraced: after === '}', operand: [] });
    } else if (name !== undefined) {
      if (outer.push(open) > MAX_NESTING) return undefined;
      const pieces: Piece[] = [];
      open = {
        opening: token,
        reference: { name, isBraced: true, operator: after, operand: pieces },
        pieces,
        braces: 0,
      };
    } else if (token === '}' && open.reference && open.braces === 0) {
      const { reference } = open;
      open = outer.pop() ?? open;
      open.pieces.push(reference);
    } else {
      if (token !== '\\$') open.braces += token === '{' ? 1 : -1;
      open.pieces.push(token.slice(-1));
    }
  }
  open.pieces.push(value.slice(consumed));
  return [...outer, open].flatMap(({ opening, pieces }) => [opening, ...pieces]);
}

/** An entry's value as loading reads it, but with its references left as they are written. */
export const withoutExpansion = ({ value, kind }: Entry): string =>
  kind === 'expandable' ? value.replaceAll('\\$', '$') : value;

export const hasReferences = ({ value, kind }: Entry): boolean =>
  kind === 'expandable' && (parseReferences(value) ?? []).some((piece) => typeof piece === 'object');
