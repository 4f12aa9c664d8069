// Asks before a protected stage is removed.
import { createInterface } from 'node:readline';
import { StagekitError, type CliOptions } from '@stagekit/core/internal';

interface Terminal {
  input: NodeJS.ReadableStream & { isTTY?: boolean };
  output: NodeJS.WritableStream & { isTTY?: boolean };
}

export const allowedLosses = (options: CliOptions): string[] =>
  [options['allow-loss']].flat().filter((name) => typeof name === 'string');

export async function guardRemove(
  stage: string,
  options: CliOptions,
  { input, output }: Terminal = { input: process.stdin, output: process.stderr },
): Promise<void> {
  if (allowedLosses(options).includes('all')) return;
  const risk = `Stage "${stage}" is protected. Removing it deletes all of its data that no DeletionPolicy retains.`;
  if (!input.isTTY || !output.isTTY) {
    throw new StagekitError('STAGE_PROTECTED', `${risk} Nothing was removed. To go on, add --allow-loss all`);
  }
  output.write(`${risk}\nType the stage's name to go on: `);
  const lines = createInterface({ input, terminal: false });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer.done || answer.value.trim() !== stage) {
    throw new StagekitError('STAGE_PROTECTED', `That is not "${stage}". Nothing was removed.`);
  }
}
