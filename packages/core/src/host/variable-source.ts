import { codeOf, messageOf, StagekitError } from '../util/errors.js';
import type { VariableRequest, VariableSource } from './types.js';

/** While they resolve variables, the hosts know a user's error by the name of its class, or else print its stack. */
class ServerlessError extends StagekitError {}

/** For code that the host calls to resolve a variable. Our errors then print as their message alone. */
export async function withPlainErrors<Result>(work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof StagekitError)) throw cause;
    const error = new ServerlessError(codeOf(cause) ?? '', messageOf(cause), { cause });
    // `${file()}` prints the stack of whatever a script throws.
    error.stack = error.message;
    throw error;
  }
}

export interface SourceDefinition extends VariableSource {
  name: string;
  /** What the arguments in `${name(…):address}` mean, in order. Further ones are reported. */
  takes: string[];
  warn: (message: string) => void;
}

/** A warning if a variable has arguments that its source does not read. */
export function ignoredArguments(
  { name, takes }: Pick<SourceDefinition, 'name' | 'takes'>,
  { address, params }: { address?: unknown; params?: VariableRequest['params'] },
): string | undefined {
  if ((params ?? []).length <= takes.length) return undefined;
  const meaning = takes.length === 0 ? 'takes no arguments' : `takes only ${takes.join(' and ')}`;
  return `An argument of \${${name}(…):${String(address)}} is ignored, as the source ${meaning}.`;
}

/** A plugin's `configurationVariablesSources`. */
export function defineSource(source: SourceDefinition): Record<string, VariableSource> {
  const resolve: VariableSource['resolve'] = (request) => {
    const warning = ignoredArguments(source, request);
    if (warning !== undefined) source.warn(warning);
    return withPlainErrors(() => source.resolve(request));
  };
  return { [source.name]: { resolve } };
}
