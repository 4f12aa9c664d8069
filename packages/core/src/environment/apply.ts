import { isDeepStrictEqual } from 'node:util';
import { messageOf, nameOf, codeOf, StagekitError } from '../util/errors.js';
import type { Environment, Service } from '../host/types.js';

interface Holder {
  environment?: Environment | null;
}

const pick = (variables: Environment, keep: (name: string, value: unknown) => boolean): Environment =>
  Object.fromEntries(Object.entries(variables).filter(([name, value]) => keep(name, value)));

/** An absent `environment` stays absent unless it gains a variable: an empty one would change the template. */
function assign(holder: Holder, variables: Environment): void {
  if (!isDeepStrictEqual({ ...holder.environment }, variables)) holder.environment = variables;
}

/** Waits for all, so that the user learns of every function's fault in one run. */
async function allOrFaults<Result>(work: Promise<Result>[]): Promise<Result[]> {
  const outcomes = await Promise.allSettled(work);
  const errors = outcomes.flatMap((outcome): unknown[] => (outcome.status === 'rejected' ? [outcome.reason] : []));
  const messages = new Set(errors.map(messageOf));
  if (messages.size > 1 && errors.every((error) => nameOf(error) === 'ServerlessError')) {
    throw new StagekitError(codeOf(errors[0]) ?? 'INVALID_ENVIRONMENT', [...messages].join('\n'), { cause: errors });
  }
  return Promise.all(work);
}

/**
 * Returns a function that rewrites the service so that the host's own merge of provider and function variables gives
 * `environmentOf` for each function.
 * With `onlyKeys`, just those functions will be used, and the others are not worked out.
 */
export async function prepareEnvironments(
  service: Pick<Service, 'provider' | 'functions'>,
  onlyKeys: string[] | undefined,
  environmentOf: (functionKey?: string) => Promise<Environment>,
): Promise<() => void> {
  const functions = Object.entries(service.functions).filter(([key]) => onlyKeys?.includes(key) ?? true);
  // An unknown function is the host's to report.
  if (onlyKeys && functions.length === 0) return () => undefined;
  const [first = {}, ...results] = await allOrFaults([
    onlyKeys ? Promise.resolve({}) : environmentOf(),
    ...functions.map(([key]) => environmentOf(key)),
  ]);
  // Other plugins read the provider's variables too, so those that a chosen function has stay there.
  const common = onlyKeys
    ? pick(results[0] ?? {}, (name) => Object.hasOwn(service.provider.environment ?? {}, name))
    : first;
  const shared = pick(common, (name) => results.every((result) => Object.hasOwn(result, name)));
  return () => {
    assign(service.provider, shared);
    functions.forEach(([, definition], index) => {
      const isOwn = (name: string, value: unknown): boolean =>
        Object.hasOwn(definition.environment ?? {}, name) ||
        !Object.hasOwn(shared, name) ||
        !isDeepStrictEqual(shared[name], value);
      assign(definition, pick(results[index] ?? {}, isOwn));
    });
  };
}
