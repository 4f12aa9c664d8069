import { createInterface } from 'node:readline';
import { Writable, type Readable } from 'node:stream';
import { StagekitError } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';

const USE_SEAL = 'Keep it in a file, with "serverless secrets seal".';

function fromPrompt(input: Readable, output: Writable, question: string): Promise<string> {
  // readline turns the terminal's echo off and does its own, which goes nowhere.
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input, output: silence, terminal: true, historySize: 0 });
  output.write(question);
  return new Promise((resolve, reject) => {
    const lines: string[] = [];
    // The lines of a paste come in one go; taking the first alone would store a part of the secret.
    reader.on('line', (line) => lines.push(line) === 1 && setImmediate(() => reader.close()));
    reader.on('close', () => {
      output.write('\n');
      if (lines[0] === undefined) reject(new StagekitError('CANCELLED', 'Cancelled; nothing was changed.'));
      else if (lines.length === 1 && !reader.line) resolve(lines[0]);
      else
        reject(new StagekitError('SECRET_INPUT', 'The prompt takes one line. Pipe a longer value into the command.'));
    });
  });
}

export async function readPipe(input: Readable): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of input as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    size += chunk.length;
    if (size > MEGABYTE) throw new StagekitError('SECRET_SIZE', `The value is over the limit of 1 MB. ${USE_SEAL}`);
  }
  return Buffer.concat(chunks);
}

async function fromPipe(input: Readable): Promise<string> {
  const bytes = await readPipe(input);
  try {
    // Windows tools start their output with a BOM, which the decoder drops.
    const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
    return new TextDecoder(isUtf16 ? 'utf-16le' : 'utf-8', { fatal: true }).decode(bytes).replace(/\r?\n$/, '');
  } catch (cause) {
    throw new StagekitError('SECRET_INPUT', `The value is not UTF-8 text. ${USE_SEAL}`, { cause });
  }
}

/** From a hidden prompt, or from a pipe less one final newline. An argument would stay in the shell's history. */
export function readSecretValue(
  name: string,
  input: Readable & { isTTY?: boolean },
  output: Writable,
): Promise<string> {
  return input.isTTY ? fromPrompt(input, output, `Value of ${name} (hidden): `) : fromPipe(input);
}
