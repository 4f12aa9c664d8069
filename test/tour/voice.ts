import { styleText } from 'node:util';
import type { Service } from '../bed';

const hasColour = process.stdout.isTTY && process.stdout.hasColors();
const styled = (style: Parameters<typeof styleText>[0], text: string) => (hasColour ? styleText(style, text) : text);

export const heading = (text: string) => console.log(`\n${styled('bold', `== ${text}`)}`);
export const say = (text: string) => console.log(text);
export const command = (text: string) => console.log(styled('cyan', `$ ${text}`));

/** Prints a command of the framework, and runs it with its output shown as it comes. Returns its stdout. */
export async function sls(service: Service, args: string, expectedCode = 0): Promise<string> {
  command(`sls ${args}`);
  const env = { COLUMNS: String(process.stdout.columns ?? 100), ...(hasColour && { FORCE_COLOR: '1' }) };
  const running = service.startSls(args, { env });
  for (const stream of [running.child.stdout, running.child.stderr]) stream.pipe(process.stdout, { end: false });
  const { code, stdout } = await running.finished;
  if (code !== expectedCode) throw new Error(`"sls ${args}" ended with ${code}.`);
  return stdout;
}
