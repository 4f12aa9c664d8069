export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const chunked = <Item>(items: readonly Item[], size: number): Item[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, index) => items.slice(index * size, (index + 1) * size));

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** The largest first; ties keep their order. */
export const ranked = <Item>(items: readonly Item[], sizeOf: (item: Item) => number): Item[] =>
  items.toSorted((a, b) => sizeOf(b) - sizeOf(a));

/** The first lines, and then one that says "and 3 more". */
export const firstLines = (lines: readonly string[], most: number): string[] =>
  lines.length > most ? [...lines.slice(0, most), `and ${lines.length - most} more`] : [...lines];

/** As in "a, b, c and 3 more". */
export function firstNames(names: readonly string[], most: number): string {
  const lines = firstLines(names, most);
  return [lines.slice(0, most).join(', '), ...lines.slice(most)].join(' ');
}
