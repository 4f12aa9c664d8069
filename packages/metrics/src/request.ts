import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { checkMachineZone } from '@stagekit/charts/internal/zone';
import { timeRange, type RangeRequest } from '@stagekit/cloudwatch/internal';
import type { CliOptions } from '@stagekit/core/internal';
import { chosenFormat, chosenFunctions, chosenInterval, invalid, valueOf } from './options.js';

const FORMATS = ['charts', 'json', 'html'] as const;
export type Format = (typeof FORMATS)[number];
const BY_EXTENSION: Partial<Record<string, Format>> = { '.json': 'json', '.html': 'html', '.htm': 'html' };
// CloudWatch's metrics are no finer, and AWS bills each reading.
const WATCH_INTERVAL_MS = 60_000;

export interface Request {
  /** As written, since a watched range moves with the clock. */
  range: RangeRequest;
  /** Their keys in the configuration. */
  functions: string[];
  format: Format;
  out: string | undefined;
  logs: boolean;
  /** The pause between two readings of --watch. */
  watchMs: number | undefined;
}

function isFolder(path: string): boolean {
  try {
    return /[\\/]$/.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function chosenFile(options: CliOptions): string | undefined {
  const out = valueOf(options, 'out');
  if (out === undefined || out === '-') return undefined;
  if (isFolder(out)) throw invalid(`--out "${out}" is a folder. Name a file, such as ${join(out, 'metrics.html')}.`);
  return out;
}

/** Checks the command line, before anything is asked of AWS. */
export function readRequest(options: CliOptions, functionKeys: string[]): Request {
  const [span, startTime, endTime] = ['range', 'startTime', 'endTime'].map((name) => valueOf(options, name));
  const range = { range: span, startTime, endTime };
  timeRange(range);
  const out = chosenFile(options);
  const format = chosenFormat(options, FORMATS) ?? BY_EXTENSION[extname(out ?? '').toLowerCase()] ?? 'charts';
  if (format !== 'json') checkMachineZone();
  if (options.watch && (format !== 'charts' || out !== undefined)) {
    throw invalid('--watch redraws the terminal, so it goes with neither --out nor another --format.');
  }
  return {
    range,
    functions: chosenFunctions(options, functionKeys),
    format,
    out,
    logs: options.logs !== false,
    watchMs: options.watch ? chosenInterval(options, WATCH_INTERVAL_MS) : undefined,
  };
}
