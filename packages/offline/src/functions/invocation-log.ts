// What CloudWatch Logs would hold of one invocation.
import { LOG_TAIL_BYTES, MEGABYTE } from '../limits.js';
import type { Output } from '../runners/runner.js';

/** An output, with when it came. */
export type Printed = Output & { time: number };

export interface InvocationLog {
  printed: Printed[];
  durationMs: number;
  /** Only for a worker's first invocation. */
  initMs?: number;
  memoryBytes: number;
}

const textOf = ({ chunk }: Output): string => (typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString());

/** All that the handler printed, as it printed it. */
export const plainText = ({ printed }: InvocationLog): string => printed.map(textOf).join('');

/** The end of the log, as Invoke gives it for `LogType: Tail`. */
export function logTail(log: InvocationLog, requestId: string, memorySize: number, failure?: string): Buffer {
  const lines = log.printed.map((one) =>
    one.level ? `${new Date(one.time).toISOString()}\t${requestId}\t${one.level}\t${textOf(one)}` : textOf(one),
  );
  const figures = [
    `REPORT RequestId: ${requestId}`,
    `Duration: ${log.durationMs.toFixed(2)} ms`,
    `Billed Duration: ${Math.ceil(log.durationMs)} ms`,
    `Memory Size: ${memorySize} MB`,
    `Max Memory Used: ${Math.ceil(log.memoryBytes / MEGABYTE)} MB`,
    ...(log.initMs === undefined ? [] : [`Init Duration: ${log.initMs.toFixed(2)} ms`]),
  ];
  const text = [
    `START RequestId: ${requestId} Version: $LATEST\n`,
    lines.join('').replace(/[^\n]$/, '$&\n'),
    failure === undefined ? '' : `${failure}\n`,
    `END RequestId: ${requestId}\n`,
    `${figures.join('\t')}\t\n`,
  ];
  return Buffer.from(text.join('')).subarray(-LOG_TAIL_BYTES);
}
