import { bulleted, didYouMean, StagekitError, textOption, type CliOptions } from '@stagekit/core/internal';
import type { Config } from './config.js';
import type { Program } from './exec.js';
import { FORMATS, isFormat, type Format } from './formats.js';

export type Output =
  | { to: 'file'; format: Format; filename: string; overwrite: boolean }
  | { to: 'stdout'; format: Format }
  | { to: 'command'; command: Program }
  | { to: 'diff' };

export interface Request {
  /** The functions whose variables are laid over the provider's, or compared. */
  functionKeys: string[];
  output: Output;
}

function faultsOf(options: CliOptions, functionKeys: string[]): string[] {
  const isGiven = (name: string): boolean => ![undefined, null, false].includes(options[name] as false);
  const faults = ['function', 'filename', 'format', 'exec']
    .filter((name) => isGiven(name) && !Array.isArray(options[name]) && !textOption(options, name)?.trim())
    .map((name) => `--${name} needs a value.`);
  const [key, format] = [textOption(options, 'function'), textOption(options, 'format')];
  if (key && !functionKeys.includes(key)) {
    faults.push(`There is no function "${key}" in this service.${didYouMean(key, functionKeys)}`);
  }
  if (format && !isFormat(format)) {
    faults.push(`--format is one of ${FORMATS.join(', ')}, not "${format}".${didYouMean(format, FORMATS)}`);
  }
  const [first, second] = ['diff', 'exec', 'filename', 'format'].filter(isGiven);
  if (first === 'diff' && isGiven('include-outputs')) faults.push('--diff does not go with --include-outputs.');
  if ((first === 'diff' || first === 'exec') && second) faults.push(`--${first} does not go with --${second}.`);
  return faults;
}

function outputOf(options: CliOptions, config: Pick<Config, 'filename' | 'overwrite'>): Output {
  if (options.diff === true) return { to: 'diff' };
  const command = Array.isArray(options.exec) ? options.exec : textOption(options, 'exec');
  if (command !== undefined) return { to: 'command', command };
  const format = (textOption(options, 'format') ?? 'dotenv') as Format;
  const filename = textOption(options, 'filename') ?? (format === 'dotenv' ? config.filename : '-');
  if (filename === '-') return { to: 'stdout', format };
  const overwrite = typeof options.overwrite === 'boolean' ? options.overwrite : config.overwrite;
  return { to: 'file', format, filename, overwrite };
}

/** What the flags and settings ask for. Flags win, and all their faults are thrown together. */
export function requestOf(
  options: CliOptions,
  config: Pick<Config, 'filename' | 'overwrite'>,
  allKeys: string[],
): Request {
  const faults = faultsOf(options, allKeys);
  if (faults.length > 0) throw new StagekitError('INVALID_OPTIONS', bulleted('Correct the command:', faults));
  const output = outputOf(options, config);
  const key = textOption(options, 'function');
  if (options.all === true || (key === undefined && output.to === 'diff')) return { functionKeys: allKeys, output };
  return { functionKeys: key === undefined ? [] : [key], output };
}
