// Follows the code blocks of a page as they are written, as a reader at a terminal would.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../bed';
import { Running } from '../bed/process';
import { QUIET, run } from './installers';

export interface Block {
  heading: string;
  /** The comment above the block, such as "file: handler.js" or "keeps running". */
  mark: string;
  language: string;
  text: string;
}

export function blocksOf(page: string): Block[] {
  const sections = readFileSync(join(ROOT, page), 'utf8').split(/^## /m);
  return sections.flatMap((section) => {
    const [heading] = section.split('\n', 1);
    const blocks = [...section.matchAll(/(?:<!-- (.+) -->\s*)?```(\w+)\n([^]*?)```/g)];
    return blocks.map(([, mark = '', language, text]) => ({ heading, mark, language, text }));
  });
}

export class Reader {
  /** What the reader types when a command asks for a secret. */
  secret = 'a-key-that-is-typed-in';
  /** What each command printed when it last ran. */
  readonly outputs: Record<string, string> = {};
  #exports = '';
  #server: Running | undefined;

  constructor(
    readonly dir: string,
    readonly env: NodeJS.ProcessEnv,
  ) {}

  /** Runs one command, and rejects if it fails. */
  async type(command: string): Promise<string> {
    // Only npm may reach the registry.
    if (command.startsWith('npm ')) return run(this.dir, [...command.split(' '), ...QUIET]);
    if (command.startsWith('export ')) this.#exports += `${command}\n`;
    const { code, output } = await this.#start(command).finished;
    if (code !== 0) throw new Error(`"${command}" ended with ${code}:\n${output}`);
    this.outputs[command] = output;
    return output;
  }

  /** Returns what the block printed. A block that keeps running does so until `interrupt`. */
  async follow({ mark, text }: Block): Promise<string> {
    if (mark.startsWith('file: ')) {
      writeFileSync(join(this.dir, mark.slice('file: '.length)), text);
      return '';
    }
    if (mark === 'keeps running') {
      this.#server = this.#start(text);
      await this.#server.untilOutput(/Server ready/);
      return this.#server.output;
    }
    let printed = '';
    for (const command of text.trim().split('\n')) printed += await this.type(command);
    return printed;
  }

  /** Ctrl-C in the terminal of the server. */
  async interrupt(): Promise<void> {
    await this.#server?.stop('SIGINT');
    this.#server = undefined;
  }

  #start(command: string): Running {
    return new Running('sh', ['-c', this.#exports + command], this.dir, this.env, this.secret);
  }
}
