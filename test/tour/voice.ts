import { styleText } from 'node:util';
import type { Running, Service } from '../bed';

const hasColour = process.stdout.isTTY && process.stdout.hasColors();
const styled = (style: Parameters<typeof styleText>[0], text: string) => (hasColour ? styleText(style, text) : text);

export const heading = (text: string) => console.log(`\n${styled('bold', `== ${text}`)}`);
export const say = (text: string) => console.log(text);
export const command = (text: string) => console.log(styled('cyan', `$ ${text}`));

export function check(isSo: boolean, claim: string): void {
  if (!isSo) throw new Error(`The tour expected this, and it is not so: ${claim}`);
  say(claim);
}

/** Prints a command of the framework, and starts it with its output shown as it comes. */
export function startSls(service: Service, args: string, more: NodeJS.ProcessEnv = {}): Running {
  command(`sls ${args}`);
  const env = { COLUMNS: String(process.stdout.columns ?? 100), ...(hasColour && { FORCE_COLOR: '1' }) };
  const running = service.startSls(args, { env: { ...env, ...more } });
  for (const stream of [running.child.stdout, running.child.stderr]) stream.pipe(process.stdout, { end: false });
  return running;
}

/** Runs it to its end, and returns its stdout. */
export async function sls(service: Service, args: string, expectedCode = 0): Promise<string> {
  const { code, stdout } = await startSls(service, args).finished;
  if (code !== expectedCode) throw new Error(`"sls ${args}" ended with ${code}.`);
  return stdout;
}
