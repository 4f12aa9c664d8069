export interface Match<Target> {
  target: Target;
  /** Still percent-encoded. */
  parameters: Record<string, string>;
  /** Sorts before the rank of a less specific route. */
  rank: string;
}

interface Entry<Target> {
  method: string;
  segments: string[];
  rank: string;
  target: Target;
}

/** What a rank has for a segment of fixed text. */
export const FIXED_RANK = '0';

const isParameter = (segment: string): boolean => segment.startsWith('{') && segment.endsWith('}');
const isGreedy = (segment: string): boolean => isParameter(segment) && segment.endsWith('+}');

export function segmentsOf(path: string): string[] {
  const inner = path.slice(path.startsWith('/') ? 1 : 0, path.endsWith('/') ? -1 : undefined);
  return inner === '' ? [] : inner.split('/');
}

/** `/a/b` for `a/b/`. */
export const normalPath = (path: string): string => `/${segmentsOf(path).join('/')}`;

/** The rest of a path below `/base`, if it is there. */
export function pathBelow(path: string, base: string): string | undefined {
  if (base === '/') return path;
  if (path === base) return '/';
  return path.startsWith(base) && path[base.length] === '/' ? path.slice(base.length) : undefined;
}

function parametersOf(pattern: string[], given: string[], takesNothing: boolean): Record<string, string> | undefined {
  const parameters: Record<string, string> = {};
  for (const [index, segment] of pattern.entries()) {
    const value = given[index];
    if (value === undefined) return takesNothing && isGreedy(segment) ? { [segment.slice(1, -2)]: '' } : undefined;
    if (isGreedy(segment)) return { ...parameters, [segment.slice(1, -2)]: given.slice(index).join('/') };
    if (isParameter(segment) && value !== '') parameters[segment.slice(1, -1)] = value;
    else if (segment !== value) return undefined;
  }
  return pattern.length === given.length ? parameters : undefined;
}

/** Finds the most specific route: from the left, a fixed segment beats a parameter, which beats a greedy one. */
export class Router<Target> {
  readonly #entries: Entry<Target>[] = [];
  readonly #greedyTakesNothing: boolean;

  /** On an HTTP API `/{proxy+}` matches `/` too, unless a route is written for that. On a REST API it does not. */
  constructor({ greedyTakesNothing = false } = {}) {
    this.#greedyTakesNothing = greedyTakesNothing;
  }

  add(method: string, path: string, target: Target): void {
    const segments = segmentsOf(path);
    const kinds = segments.map((segment) => Number(isParameter(segment)) + Number(isGreedy(segment)));
    const rank = `${kinds.join('')}${method === 'ANY' ? 'b' : 'a'}`;
    const before = this.#entries.findIndex((entry) => entry.rank > rank);
    this.#entries.splice(before < 0 ? this.#entries.length : before, 0, { method, segments, rank, target });
  }

  match(method: string, path: string): Match<Target> | undefined {
    const given = segmentsOf(path);
    const exact = this.#first(method, given, false);
    return exact ?? (this.#greedyTakesNothing && given.length === 0 ? this.#first(method, given, true) : undefined);
  }

  #first(method: string, given: string[], takesNothing: boolean): Match<Target> | undefined {
    for (const { method: own, segments, target, rank } of this.#entries) {
      const parameters = (own === method || own === 'ANY') && parametersOf(segments, given, takesNothing);
      if (parameters) return { target, parameters, rank };
    }
    return undefined;
  }
}
