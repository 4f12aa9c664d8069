// `sls metrics --watch`
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '@stagekit/core/internal';
import { escapeControls } from '@stagekit/core/internal/util/table';
import { write } from './output.js';

const HOME_AND_CLEAR = '\u001b[H\u001b[2J';
const MAY_PASS = ['AWS_CALL_FAILED', 'METRICS_INCOMPLETE'];

interface Screen {
  isTTY?: boolean;
  rows?: number;
  columns?: number;
}

/** A terminal gets as much as fits, since what scrolls away would be the summary. A pipe gets each reading whole. */
export function frame(charts: string, status: string, { isTTY, rows, columns }: Screen): string {
  if (!isTTY) return `${charts}\n\n${status}\n\n`;
  const heightOf = (text: string): number => Math.ceil(text.length / (columns || Infinity)) || 1;
  const lines = charts.split('\n');
  const room = Math.max(1, (rows || Infinity) - heightOf(status) - 2);
  const rest = lines.length > room ? `${lines.length - room} more lines need a taller window.` : '';
  return `${HOME_AND_CLEAR}${[...lines.slice(0, room), rest, status].join('\n')}\n`;
}

/** Draws until the signal ends it, or nobody reads. A reading that fails leaves the last one up. */
export async function watch(draw: () => Promise<string>, intervalMs: number, signal: AbortSignal): Promise<void> {
  const usual = `Read again every ${intervalMs / 1000} s. Ctrl-C ends it.`;
  let charts = await draw();
  let status = usual;
  while (await write(frame(charts, status, process.stdout))) {
    await sleep(intervalMs, undefined, { signal });
    try {
      charts = await draw();
      status = usual;
    } catch (error) {
      if (signal.aborted || !MAY_PASS.includes(codeOf(error) ?? '')) throw error;
      status = escapeControls(`This is an older reading. ${messageOf(error)}`);
    }
  }
}
