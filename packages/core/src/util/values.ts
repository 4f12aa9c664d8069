export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The own property at a path of keys, or undefined. */
export function valueAt(root: unknown, ...path: string[]): unknown {
  return path.reduce((value, key) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined), root);
}

/** " Did you mean "x"?" for the nearest candidate, or nothing when none is near. */
export function didYouMean(wrong: string, candidates: Iterable<string>): string {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a failing run pays for it
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(wrong.length / 3)) + 1;
  for (const candidate of candidates) {
    const edits = distance(wrong.toLowerCase(), candidate.toLowerCase());
    if (edits < limit && edits < wrong.length) [best, limit] = [candidate, edits];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}
