import { EOL } from 'node:os';
import { StagekitError } from '@stagekit/core/internal';
import { formatDotenv } from '@stagekit/envfile/internal/write';
import type { Variables } from './run.js';

interface Formatted {
  text: string;
  /** The names of the variables that no quoting brings back exactly. */
  refused: string[];
}

/** A process's environment holds neither NUL nor half a surrogate pair. */
export const fitsAnEnvironment = (text: string): boolean => !/[\0\p{Surrogate}]/u.test(text);

function byEntry(isName: (name: string) => boolean, entry: (name: string, value: string) => string) {
  return (variables: Variables): Formatted => {
    const entries = Object.entries(variables);
    return {
      text: entries.map(([name, value]) => entry(name, value)).join(''),
      refused: entries.filter(([name, value]) => !isName(name) || !fitsAnEnvironment(value)).map(([name]) => name),
    };
  };
}

// bash takes what is assigned to these for arithmetic, which can run commands, however it is quoted.
const ARITHMETIC_NAMES = ['HISTCMD', 'MAILCHECK', 'OPTIND', 'RANDOM', 'SRANDOM'];

const formatShell = byEntry(
  (name) => /^[A-Za-z_]\w*$/.test(name) && !ARITHMETIC_NAMES.includes(name),
  (name, value) => `export ${name}='${value.replaceAll("'", String.raw`'\''`)}'\n`,
);

function githubEntry(name: string, value: string): string {
  if (!/[\r\n]/.test(value)) return `${name}=${value}${EOL}`;
  const lines = new Set(value.split(/\r\n?|\n/));
  let delimiter = 'EOF';
  for (let attempt = 1; lines.has(delimiter); attempt++) delimiter = `EOF_${attempt}`;
  return [`${name}<<${delimiter}`, value, delimiter, ''].join(EOL);
}

function formatDotenvFile(variables: Variables): Formatted {
  const { text, refused } = formatDotenv(variables);
  // UTF-8 has no spelling for half a surrogate pair.
  const broken = Object.keys(variables).filter((name) => /\p{Surrogate}/u.test(variables[name] ?? ''));
  return { text, refused: [...new Set([...refused, ...broken])] };
}

const FORMATTERS = {
  dotenv: formatDotenvFile,
  json: (variables: Variables): Formatted => ({ text: `${JSON.stringify(variables, null, 2)}\n`, refused: [] }),
  shell: formatShell,
  github: byEntry((name) => /^[^=<\r\n]+$/.test(name) && fitsAnEnvironment(name), githubEntry),
};

export type Format = keyof typeof FORMATTERS;
export const FORMATS = Object.keys(FORMATTERS) as Format[];
export const isFormat = (name: string): name is Format => Object.hasOwn(FORMATTERS, name);

/** Text from which the format's reader gets every value back exactly. */
export function formatted(variables: Variables, format: Format): string {
  const { text, refused } = FORMATTERS[format](variables);
  if (refused.length === 0) return text;
  throw new StagekitError(
    'VALUE_NOT_REPRESENTABLE',
    `The ${format} format cannot hold ${refused.join(', ')} exactly, however it is quoted. Use --format json.`,
  );
}
