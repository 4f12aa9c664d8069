// The places in a service that matter to secrets.
import type { Path } from '@stagekit/core/internal/util/walk';

/** The name of the variable at a path, if it is one of the provider's or a function's. */
export function variableAt(path: Path): string | undefined {
  const depth = { provider: 1, functions: 2 }[String(path[0])];
  return depth !== undefined && path[depth] === 'environment' && path.length === depth + 2
    ? String(path.at(-1))
    : undefined;
}

export const isSecretsSection = (path: Path): boolean => path[0] === 'custom' && path[1] === 'encrypted';

/** Whether a path is at or under the provider's or a function's `environment`. */
export const isEnvironment = (path: Path): boolean =>
  (path[0] === 'provider' && path[1] === 'environment') || (path[0] === 'functions' && path[2] === 'environment');
