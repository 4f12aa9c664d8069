// Lambda tells of a timeout in an invocation's report. "Status: timeout" alone would match a function's own text too.

export const TIMEOUT_PATTERNS = {
  text: '"REPORT RequestId:" "Status: timeout"',
  json: '{ $.type = "platform.report" && $.record.status = "timeout" }',
};

/** Whether a pattern looks only for the line that Lambda used to write. */
export const hasOnlyOldText = (pattern: unknown): boolean =>
  typeof pattern === 'string' && /Task.timed.out/i.test(pattern) && !/status/i.test(pattern);
