// Cuts a resolved text where its variables were. A regular expression would take exponential time on many of them.
import type { Piece } from '@stagekit/core/internal/host/variable-syntax';

/** For each piece, the last place at which it can start, so that the rest still fits. Undefined if nothing fits. */
function latestStarts(value: string, pieces: Piece[]): number[] | undefined {
  const starts: number[] = [];
  let end = value.length;
  for (const piece of pieces.toReversed()) {
    if (typeof piece === 'string') end = value.slice(0, end).lastIndexOf(piece);
    if (end < 0) return undefined;
    starts.push(end);
  }
  return starts.reverse();
}

/**
 * The part of `value` that each piece gave, or undefined if the pieces cannot have given it.
 * Where two variables could share a stretch of the text, the hidden one takes it.
 */
export function partsOf(value: string, pieces: Piece[], isHidden: (index: number) => boolean): string[] | undefined {
  const latest = latestStarts(value, pieces);
  if (!latest) return undefined;
  let at = 0;
  const parts = pieces.map((piece, index) => {
    const start = at;
    const next = pieces[index + 1];
    if (typeof piece === 'string') at += piece.length;
    else if (isHidden(index) || next === undefined) at = latest[index + 1] ?? value.length;
    else if (typeof next === 'string')
      at = index + 2 < pieces.length ? value.indexOf(next, at) : value.lastIndexOf(next);
    return typeof piece === 'string' ? piece : value.slice(start, at);
  });
  return parts.join('') === value ? parts : undefined;
}
