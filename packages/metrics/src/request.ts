import { extname } from 'node:path';
import { timeRange, type TimeRange } from '@stagekit/cloudwatch/internal';
import { didYouMean, StagekitError, textOption, type CliOptions } from '@stagekit/core/internal';

const FORMATS = ['charts', 'json', 'html'] as const;
export type Format = (typeof FORMATS)[number];
const BY_EXTENSION: Partial<Record<string, Format>> = { '.json': 'json', '.html': 'html', '.htm': 'html' };

export interface Request {
  range: TimeRange;
  /** Their keys in the configuration. */
  functions: string[];
  format: Format;
  out: string | undefined;
  logs: boolean;
}

const invalid = (message: string): StagekitError => new StagekitError('INVALID_OPTION', message);

function chosenFunctions(list: string | undefined, known: string[]): string[] {
  if (list === undefined) return known;
  const keys = [...new Set(list.split(',').map((key) => key.trim()))].filter(Boolean);
  if (keys.length === 0) throw invalid('--function names no function. Write it as --function a,b.');
  const faults = keys
    .filter((key) => !known.includes(key))
    .map((key) => `--function: the service has no function "${key}".${didYouMean(key, known)}`);
  if (faults.length > 0) throw invalid(faults.join('\n'));
  return keys;
}

function chosenFormat(written: string | undefined, out = ''): Format {
  if (written === undefined) return BY_EXTENSION[extname(out).toLowerCase()] ?? 'charts';
  const format = FORMATS.find((one) => one === written);
  if (!format)
    throw invalid(`--format takes ${FORMATS.join(', ')}, and not "${written}".${didYouMean(written, FORMATS)}`);
  return format;
}

/** Checks the command line, before anything is asked of AWS. */
export function readRequest(options: CliOptions, functionKeys: string[]): Request {
  const [range, startTime, endTime, list, format, out] = [
    'range',
    'startTime',
    'endTime',
    'function',
    'format',
    'out',
  ].map((name) => {
    const value = textOption(options, name);
    if (!value && options[name] !== undefined) throw invalid(`--${name} needs a value.`);
    return value;
  });
  return {
    range: timeRange({ range, startTime, endTime }),
    functions: chosenFunctions(list, functionKeys),
    format: chosenFormat(format, out),
    out: out === '-' ? undefined : out,
    logs: options.logs !== false,
  };
}
