export type Path = readonly (string | number)[];

export interface Property {
  holder: Record<string, unknown>;
  key: string;
  path: Path;
}

/** Every property below `root`. An object that is reachable twice is visited once, and one that `skips` names never. */
export function* propertiesIn(root: object, skips: (path: Path) => boolean = () => false): Generator<Property> {
  const seen = new Set<object>();
  function* visit(holder: object, parent: Path): Generator<Property> {
    if (seen.has(holder) || ArrayBuffer.isView(holder)) return;
    seen.add(holder);
    for (const [key, value] of Object.entries(holder) as [string, unknown][]) {
      const path = [...parent, Array.isArray(holder) ? Number(key) : key];
      if (skips(path)) continue;
      yield { holder: holder as Property['holder'], key, path };
      if (typeof value === 'object' && value !== null) yield* visit(value, path);
    }
  }
  yield* visit(root, []);
}

/** As in `Resources.Jobs.Properties.Tags[0].Value`. */
export const placeOf = (path: Path): string =>
  path.map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index === 0 ? '' : '.'}${key}`)).join('');
