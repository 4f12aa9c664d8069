import type { Path } from '@stagekit/core/internal/util/walk';

/** Tells whether a path is at or under one of the patterns, in which `*` is any part of one key. */
export function pathMatcher(patterns: readonly string[]): (path: Path) => boolean {
  if (patterns.length === 0) return () => false;
  const sources = patterns.map((pattern) =>
    pattern
      .trim()
      .replace(/\[(\d+|\*)\]/g, '.$1')
      .replace(/[\\^$.+?()[\]{}|]/g, '\\$&')
      .replace(/\*+/g, '[^.]*'),
  );
  const matcher = new RegExp(`^(?:${sources.join('|')})(?:\\.|$)`);
  return (path) => matcher.test(path.join('.'));
}
