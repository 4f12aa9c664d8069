export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The own property at a path of keys, or undefined. */
export function valueAt(root: unknown, ...path: string[]): unknown {
  return path.reduce((value, key) => (isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined), root);
}

/** The nearest candidate, if one is near enough to have been meant. */
export function nearestOf(wrong: string, candidates: Iterable<string>): { name: string; edits: number } | undefined {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a run with something to look for pays for it
  const { distance } = require('fastest-levenshtein') as typeof import('fastest-levenshtein');
  let best: { name: string; edits: number } | undefined;
  const most = Math.min(Math.max(2, Math.floor(wrong.length / 3)), wrong.length - 1);
  for (const name of candidates) {
    const edits = distance(wrong.toLowerCase(), name.toLowerCase());
    if (edits <= most && edits < (best?.edits ?? Infinity)) best = { name, edits };
  }
  return best;
}

/** " Did you mean "x"?" for the nearest candidate, or nothing when none is near. */
export function didYouMean(wrong: string, candidates: Iterable<string>): string {
  const nearest = nearestOf(wrong, candidates);
  return nearest ? ` Did you mean "${nearest.name}"?` : '';
}
