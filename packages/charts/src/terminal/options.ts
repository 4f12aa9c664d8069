export interface TerminalOptions {
  /** 80 by default. Below 40 it draws 40 wide, and above 240, 240. */
  columns?: number;
  color?: boolean;
  /** An IANA name; by default the machine's zone. */
  timeZone?: string;
}

/** The width and colour that suit a stream, by the terminal, `COLUMNS`, `NO_COLOR` and `FORCE_COLOR`. */
export function terminalOptionsFor(
  { isTTY = false, columns }: { isTTY?: boolean; columns?: number },
  env: Record<string, string | undefined>,
): TerminalOptions {
  const wanted = env.FORCE_COLOR ? !['0', 'false'].includes(env.FORCE_COLOR) : isTTY && env.TERM !== 'dumb';
  return { columns: columns || Number(env.COLUMNS) || 80, color: wanted && !env.NO_COLOR };
}
