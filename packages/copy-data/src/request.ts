// The command's flags, checked.
import { bulleted, StagekitError, textOption, type CliOptions } from '@stagekit/core/internal';

export const DEFAULT_SEGMENTS = 4;
const MOST_SEGMENTS = 64;
// DynamoDB splits a table into at most a million segments.
const MOST_SHARDS = 10_000;

export interface Shard {
  /** From 1. */
  index: number;
  count: number;
}

export interface Request {
  resources: string[];
  all: boolean;
  sourceTable?: string;
  target: { stage?: string; stack?: string; table?: string; region?: string; profile?: string; endpoint?: string };
  segments?: number;
  rate?: number;
  limit?: number;
  shard: Shard;
  omit: string[];
  transform?: string;
  yes: boolean;
  dryRun: boolean;
  resume: boolean;
}

/** The host drops a word that follows no flag, and all that follows an empty word or `--`, without saying so. */
function strayWords(words: readonly string[], options: CliOptions): string[] {
  const isFlag = (word: string): boolean => /^--?[a-z]/i.test(word);
  const takesValue = (word: string): boolean =>
    isFlag(word) && !word.includes('=') && word !== '-y' && typeof options[word.replace(/^--(no-)?/, '')] !== 'boolean';
  const flagged = words.slice(Math.max(0, words.findIndex(isFlag)));
  return flagged.filter((word, at) => at > 0 && !isFlag(word) && !takesValue(flagged[at - 1] ?? ''));
}

/** `words` is the command line as it was typed. */
export function readRequest(options: CliOptions, words: readonly string[] = []): Request {
  const faults = strayWords(words, options).map(
    (word) => `"${word}" belongs to no option. A list has commas and no spaces, as in --omit email,phone.`,
  );
  // An unset shell variable must not quietly turn --transform or --omit off.
  const text = (name: string): string | undefined => {
    const value = options[name] === undefined ? undefined : (textOption(options, name)?.trim() ?? '');
    if (value === '') faults.push(`--${name} needs a value.`);
    return value || undefined;
  };
  const list = (name: string): string[] => {
    if (options[name] === undefined) return [];
    const items = [options[name]].flat().flatMap((item) => (typeof item === 'string' ? item.split(',') : ''));
    const names = [...new Set(items.map((item) => item.trim()))];
    if (names.includes(''))
      faults.push(`--${name} needs a value${names.length > 1 ? ' in each place of its list' : ''}.`);
    return names;
  };
  const count = (name: string, most?: number): number | undefined => {
    const written = text(name);
    if (written === undefined) return undefined;
    const isValid = /^[1-9]\d{0,14}$/.test(written) && Number(written) <= (most ?? Infinity);
    if (!isValid) faults.push(`--${name} must be a whole number from 1 ${most ? `to ${most}` : 'up'}.`);
    return Number(written);
  };

  const [, index = 0, shards = 0] = (/^(\d+)\/(\d+)$/.exec(text('shard') ?? '1/1') ?? []).map(Number);
  if (index < 1 || index > shards || shards > MOST_SHARDS) {
    faults.push(`--shard must be i/n, with i from 1 to n and n up to ${MOST_SHARDS}, as in 2/8.`);
  }
  const request: Request = {
    resources: list('resource'),
    all: options.all === true,
    sourceTable: text('source-table'),
    target: {
      stage: text('target-stage'),
      stack: text('target-stack'),
      table: text('target-table'),
      region: text('target-region'),
      profile: text('target-profile'),
      endpoint: text('target-endpoint'),
    },
    segments: count('segments', MOST_SEGMENTS),
    rate: count('rate'),
    limit: count('limit'),
    shard: { index, count: shards },
    omit: list('omit'),
    transform: text('transform'),
    yes: options.yes === true,
    dryRun: options['dry-run'] === true,
    resume: options.resume === true,
  };
  faults.push(...conflicts(request).filter((fault) => typeof fault === 'string'));
  if (faults.length > 0) throw new StagekitError('INVALID_OPTION', bulleted('Correct the options:', faults));
  return request;
}

function conflicts({ resources, all, sourceTable, target }: Request): unknown[] {
  const { endpoint } = target;
  return [
    !Object.values(target).some(Boolean) && 'Name the target with --target-stage (-t), or with --target-table.',
    all && resources.length > 0 && '--all and --resource cannot go together.',
    (all || resources.length > 1) &&
      Boolean(sourceTable ?? target.table) &&
      '--source-table and --target-table name one table, so they cannot go with --all or several resources.',
    endpoint !== undefined &&
      !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint)) &&
      '--target-endpoint must be a URL, as in http://localhost:8000.',
  ];
}
