import { createInterface } from 'node:readline';
import { bulleted, StagekitError } from '@stagekit/core/internal';
import { patiently } from './pace.js';
import type { Table } from './table.js';

interface Terminal {
  input: NodeJS.ReadableStream & { isTTY?: boolean };
  output: NodeJS.WritableStream & { isTTY?: boolean };
}

/** By a read, since DynamoDB's count can be hours old. */
export async function holdsData(table: Table): Promise<boolean> {
  const { items, lastKey } = await patiently(table.subject, () =>
    table.scan({ segment: 0, totalSegments: 1, limit: 1 }),
  );
  return items.length > 0 || lastKey !== undefined;
}

export async function confirmOverwrite(
  routes: string[],
  { input, output }: Terminal = { input: process.stdin, output: process.stderr },
): Promise<void> {
  const risk = bulleted('The target holds data, and items with the same key will be overwritten:', routes);
  if (!input.isTTY || !output.isTTY) throw new StagekitError('TARGET_NOT_EMPTY', `${risk}\nAdd --yes to go on.`);
  output.write(`${risk}\nGo on? [y/N] `);
  const lines = createInterface({ input, terminal: false });
  const answer = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer.done || !/^y(es)?$/i.test(answer.value.trim()))
    throw new StagekitError('COPY_DECLINED', 'Nothing was copied.');
}
