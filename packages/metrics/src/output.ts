/** Writes to stdout, and waits until the reader has taken it. Gives false once nobody reads, as after `| head`. */
export const write = (text: string): Promise<boolean> =>
  new Promise((resolve) => process.stdout.write(text, (error) => resolve(!error)));
