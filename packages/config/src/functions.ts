import type { Service } from './service.js';
import type { Steps } from './variables/scheduler.js';

/** The path of each part of each function, as `functions` may be a list of maps. */
export function* functionPaths({ resolver }: Pick<Service, 'resolver'>): Steps<Map<string, string[][]>> {
  const { keys, isList } = yield* resolver.keys('functions');
  const paths = new Map<string, string[][]>();
  for (const part of isList ? keys.map((index) => ['functions', index]) : [['functions']]) {
    for (const name of (yield* resolver.keys(...part)).keys)
      paths.set(name, [...(paths.get(name) ?? []), [...part, name]]);
  }
  return paths;
}

/** The names that each function sets, as maps to `true`. No value is resolved for it. */
export function* functionVariableNames(service: Pick<Service, 'resolver'>): Steps<Record<string, true>[]> {
  const environments: Record<string, true>[] = [];
  for (const path of [...(yield* functionPaths(service)).values()].flat()) {
    const { keys } = yield* service.resolver.keys(...path, 'environment');
    environments.push(Object.fromEntries(keys.map((name) => [name, true])));
  }
  return environments;
}
