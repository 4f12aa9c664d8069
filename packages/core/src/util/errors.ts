/** A failure that the user can act on. `code` is stable; the message says what to do next. */
export class StagekitError extends Error {
  // Every host prints an error of this name without a stack.
  override readonly name = 'ServerlessError';

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

// By shape and not by class, since Node's own errors come from another realm under jest or vm.
const field = (error: unknown, key: string): string | undefined => {
  const value = (error as Record<string, unknown> | null | undefined)?.[key];
  return typeof value === 'string' ? value : undefined;
};

export const messageOf = (error: unknown): string => field(error, 'message') ?? String(error);

/** The `code` of a system error or a StagekitError. */
export const codeOf = (error: unknown): string | undefined => field(error, 'code');

/** The `name` of an error, by which the AWS SDK tells its errors apart. */
export const nameOf = (error: unknown): string | undefined => field(error, 'name');

export const bulleted = (heading: string, lines: readonly string[]): string =>
  [heading, ...lines.map((line) => `  - ${line}`)].join('\n');
