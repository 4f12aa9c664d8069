// Which of the loaded variables functions get.
import { matchesWildcard } from '@stagekit/core/internal/util/wildcard';

/** Lambda sets these itself, and refuses a function that sets one. */
export const RESERVED_BY_LAMBDA: ReadonlySet<string> = new Set([
  '_HANDLER',
  '_X_AMZN_TRACE_ID',
  'AWS_ACCESS_KEY',
  'AWS_ACCESS_KEY_ID',
  'AWS_DEFAULT_REGION',
  'AWS_EXECUTION_ENV',
  'AWS_LAMBDA_FUNCTION_MEMORY_SIZE',
  'AWS_LAMBDA_FUNCTION_NAME',
  'AWS_LAMBDA_FUNCTION_VERSION',
  'AWS_LAMBDA_INITIALIZATION_TYPE',
  'AWS_LAMBDA_LOG_GROUP_NAME',
  'AWS_LAMBDA_LOG_STREAM_NAME',
  'AWS_LAMBDA_RUNTIME_API',
  'AWS_REGION',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'LAMBDA_RUNTIME_DIR',
  'LAMBDA_TASK_ROOT',
]);

export interface Filter {
  include?: string | string[];
  exclude?: string | string[];
}

export type Withheld = 'reserved' | 'private-key' | 'not-included' | 'excluded';

/** Text can hold several names, as `${env:…}` gives them: the replaced plugin searched it for each name. */
const patternsIn = (written: string | string[]): string[] =>
  (typeof written === 'string' ? written.split(/[\s,;|]+/) : [written].flat()).filter(Boolean);

function matcherOf(written: string | string[]): (name: string) => boolean {
  const patterns = patternsIn(written);
  const names = new Set(patterns);
  const wildcards = patterns.filter((pattern) => pattern.includes('*'));
  return (name) => names.has(name) || wildcards.some((pattern) => matchesWildcard(pattern, name));
}

/** Returns a function that tells why functions do not get a name, or undefined when they do. */
export function injectionFilter({ include = '*', exclude = [] }: Filter): (name: string) => Withheld | undefined {
  const isIncluded = matcherOf(include);
  const isExcluded = matcherOf(exclude);
  return (name) => {
    if (RESERVED_BY_LAMBDA.has(name)) return 'reserved';
    // With it, any function could open every secret of the repository.
    if (/^STAGEKIT_AGE_KEY(_FILE)?$/.test(name)) return 'private-key';
    if (include !== '*') return isIncluded(name) ? undefined : 'not-included';
    return isExcluded(name) ? 'excluded' : undefined;
  };
}

/** The names and patterns of `include` or `exclude` that none of the names fits. */
export function unmatchedIn(written: string | string[], names: ReadonlySet<string>): string[] {
  const isMatched = (pattern: string): boolean =>
    pattern.includes('*') ? [...names].some((name) => matchesWildcard(pattern, name)) : names.has(pattern);
  return patternsIn(written).filter((pattern) => pattern !== '*' && !isMatched(pattern));
}
