import { checkMachineZone } from '@stagekit/charts/internal/zone';
import type { LogQuery } from '@stagekit/cloudwatch/internal/lines/service-logs';
import { DAY, invalidRange, MINUTE, parseTime } from '@stagekit/cloudwatch/internal/time';
import type { CliOptions } from '@stagekit/core/internal';
import { chosenFormat, chosenFunctions, chosenInterval, invalid, valueOf } from '../options.js';

const FORMATS = ['text', 'json'] as const;
const TAIL_INTERVAL_MS = 1000;

export interface LogsRequest {
  /** Their keys in the configuration. */
  functions: string[];
  query: LogQuery;
  requestId: string | undefined;
  format: (typeof FORMATS)[number];
  /** The pause between two rounds of --tail. */
  tailMs: number | undefined;
}

/** An id goes into a filter pattern and into a command to paste, so it may hold nothing that either would read. */
export const isRequestId = (text: string): boolean => /^\w[\w-]{0,127}$/.test(text);

function chosenTimes(options: CliOptions, defaultSpan: number, now: number): Pick<LogQuery, 'start' | 'end'> {
  const [from, end] = ['startTime', 'endTime'].map((name) => {
    const written = valueOf(options, name);
    return written === undefined ? undefined : parseTime(written, now, name);
  });
  const start = from ?? Math.min(end ?? now, now) - defaultSpan;
  if (start > now) throw invalidRange('The range starts in the future. Give an earlier time.');
  if (end !== undefined && start >= end) throw invalidRange('startTime must be before endTime.');
  return { start, end };
}

/** Checks the command line, before anything is asked of AWS. */
export function readLogsRequest(options: CliOptions, functionKeys: string[], now = Date.now()): LogsRequest {
  const requestId = valueOf(options, 'request')?.trim();
  const pattern = valueOf(options, 'filter');
  if (requestId !== undefined && !isRequestId(requestId)) {
    throw invalid(`--request takes the id of a Lambda request, and not "${requestId}". To search text, use --filter.`);
  }
  if (requestId !== undefined && (pattern !== undefined || options.tail)) {
    throw invalid('--request shows one request whole, so it goes with neither --filter nor --tail.');
  }
  const times = chosenTimes(options, requestId === undefined ? 10 * MINUTE : DAY, now);
  if (options.tail && times.end !== undefined) throw invalid('--tail has no end. Leave out --endTime.');
  const format = chosenFormat(options, FORMATS) ?? 'text';
  if (format === 'text') checkMachineZone();
  return {
    functions: chosenFunctions(options, functionKeys),
    query: { ...times, pattern, onlyFailures: Boolean(options.errors) },
    requestId,
    format,
    tailMs: options.tail ? chosenInterval(options, TAIL_INTERVAL_MS) : undefined,
  };
}
