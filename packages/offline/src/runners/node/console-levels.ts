const LEVELS = { log: 'INFO', info: 'INFO', debug: 'DEBUG', warn: 'WARN', error: 'ERROR', trace: 'TRACE' } as const;

/** Gives a function that tells, during a write, Lambda's level for the call of `console` that is making it. */
export function observeConsole(): () => string | undefined {
  let current: string | undefined;
  for (const [method, level] of Object.entries(LEVELS) as [keyof typeof LEVELS, string][]) {
    const print = console[method].bind(console);
    console[method] = (...values: unknown[]) => {
      const outer = current;
      current ??= level;
      try {
        print(...values);
      } finally {
        current = outer;
      }
    };
  }
  return () => current;
}
