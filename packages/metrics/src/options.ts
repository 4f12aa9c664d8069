// What the command lines of `sls metrics` and `sls logs` have in common.
import { didYouMean, StagekitError, textOption, type CliOptions } from '@stagekit/core/internal';

export const invalid = (message: string): StagekitError => new StagekitError('INVALID_OPTION', message);

export function valueOf(options: CliOptions, name: string): string | undefined {
  const value = textOption(options, name);
  if (!value && (options[name] ?? undefined) !== undefined) throw invalid(`--${name} needs a value.`);
  return value;
}

export function chosenFunctions(options: CliOptions, known: string[]): string[] {
  const list = valueOf(options, 'function');
  if (list === undefined) return known;
  const keys = [...new Set(list.split(',').map((key) => key.trim()))].filter(Boolean);
  if (keys.length === 0) throw invalid('--function names no function. Write it as --function a,b.');
  const faults = keys
    .filter((key) => !known.includes(key))
    .map((key) => `--function: the service has no function "${key}".${didYouMean(key, known)}`);
  if (faults.length > 0) throw invalid(faults.join('\n'));
  return keys;
}

export function chosenFormat<Format extends string>(
  options: CliOptions,
  formats: readonly Format[],
): Format | undefined {
  const written = valueOf(options, 'format');
  const format = formats.find((one) => one === written);
  if (written === undefined || format) return format;
  throw invalid(`--format takes ${formats.join(', ')}, and not "${written}".${didYouMean(written, formats)}`);
}

const LONGEST_INTERVAL_MS = 86_400_000;

export function chosenInterval(options: CliOptions, defaultMs: number): number {
  const written = valueOf(options, 'interval');
  const milliseconds = Number(written ?? defaultMs);
  if (milliseconds >= 1 && milliseconds <= LONGEST_INTERVAL_MS) return milliseconds;
  throw invalid(`--interval takes milliseconds, up to a day, and not "${written ?? ''}".`);
}
