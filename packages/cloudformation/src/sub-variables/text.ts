// The rewriting of one string.

/** Decides what the names in a string are. */
export interface Names {
  /** Whether `#{name}` is a reference. */
  isReference(name: string): boolean;
  /** Whether a `${name}` stays one in a string that gets wrapped. */
  isLive(name: string): boolean;
}

type Piece = string | { reference: string };

export type Sub = { 'Fn::Sub': string | [string, Record<string, string>] };

// `##{X}`, `#{!X}`, `#{X}` and `${X}`. No body holds a brace, which keeps the scan linear.
const TOKEN = /#(#\{(?:![^{}]+|[\w.:-]+)\})|#\{!([^{}]+)\}|#\{([\w.:-]+)\}|\$\{([\w.:-]+)\}/g;

// A name that no logical id can have.
const DOLLAR = 'dollar_sign';

function piecesOf(text: string, names: Names): { pieces: Piece[]; asksForSub: boolean } {
  const pieces: Piece[] = [];
  let asksForSub = false;
  let literal = '';
  let end = 0;
  for (const { 0: token, 1: hashed, 2: escaped, 3: name, 4: dollarName, index } of text.matchAll(TOKEN)) {
    literal += text.slice(end, index);
    end = index + token.length;
    const isReference = name !== undefined && names.isReference(name);
    asksForSub ||= isReference || escaped !== undefined;
    if (isReference || (dollarName !== undefined && names.isLive(dollarName))) {
      pieces.push(literal, { reference: name ?? dollarName ?? '' });
      literal = '';
    } else {
      literal += hashed ?? (escaped === undefined ? token : `\${${escaped}}`);
    }
  }
  return { pieces: [...pieces, literal + text.slice(end)], asksForSub };
}

/**
 * CloudFormation documents `${!` only for a plain `${…}`. Where one is unclosed or holds another, as in
 * `${PORT:-#{Port}}`, its dollar sign comes from a variable instead.
 */
const escapedLiteral = (literal: string): string =>
  literal.replace(/\$\{([^{}]+\})?/g, (_, rest?: string) => (rest === undefined ? `\${${DOLLAR}}{` : `\${!${rest}`));

/** A string that stands alone: an Fn::Sub if it has a reference, and else plain text. */
export function convertText(text: string, names: Names): string | Sub {
  const { pieces, asksForSub } = piecesOf(text, names);
  if (!asksForSub || pieces.length === 1) {
    return pieces.map((piece) => (typeof piece === 'string' ? piece : `\${${piece.reference}}`)).join('');
  }
  const body = pieces
    .map((piece) => (typeof piece === 'string' ? escapedLiteral(piece) : `\${${piece.reference}}`))
    .join('');
  return { 'Fn::Sub': body.includes(`\${${DOLLAR}}`) ? [body, { [DOLLAR]: '$' }] : body };
}

/** The text of an existing Fn::Sub, whose `${…}` are as their author meant them. */
export function fillSubText(text: string, names: Pick<Names, 'isReference'>): string {
  return text.replace(TOKEN, (token, hashed?: string, escaped?: string, name?: string) => {
    if (escaped !== undefined) return `\${!${escaped}}`;
    return hashed ?? (name !== undefined && names.isReference(name) ? `\${${name}}` : token);
  });
}

/** Whether a text has a `##{X}` or a `#{!X}`, which conversion respells even though they refer to nothing. */
export const hasEscape = (text: string): boolean =>
  text.includes('#{') && [...text.matchAll(TOKEN)].some(([, hashed, escaped]) => (hashed ?? escaped) !== undefined);
