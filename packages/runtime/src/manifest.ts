import { SecretsError } from './errors.js';

export const MANIFEST_VARIABLE = 'STAGEKIT_SECRETS';

export const DEFAULT_MAX_AGE_SECONDS = 300;

/** Tells a function which of its variables are secrets, and how to open them. It holds nothing secret. */
export type Manifest = {
  version: 1;
  names: string[];
  /** Variables that hold secrets inside a longer text. */
  inline?: string[];
  /** The id of the KMS key that a wrapped function's role was granted. */
  key?: string;
  /** In a local run, where a secret starts and ends inside a longer text, so that logs can be masked. */
  spans?: Record<string, [start: number, end: number][]>;
  /** The KMS key's region, when it is not the function's. */
  region?: string;
  /** Values to fetch, as in `{ API_KEY: 'ssm:/shop/key' }`. */
  live?: Record<string, string>;
  /** Seconds for which live values are kept. */
  maxAge?: number;
} & ({ mode: 'kms' | 'plain' } | { mode: 'envelope'; dataKey: string });

const isText = (value: unknown): value is string => typeof value === 'string';

function isWellFormed({
  mode,
  dataKey,
  names,
  inline = [],
  region = '',
  live = {},
  maxAge = 0,
}: Record<string, unknown>): boolean {
  return (
    (mode === 'kms' || mode === 'plain' || (mode === 'envelope' && isText(dataKey))) &&
    Array.isArray(names) &&
    Array.isArray(inline) &&
    [names, inline].flat().every(isText) &&
    isText(region) &&
    typeof live === 'object' &&
    live !== null &&
    Object.values(live).every(isText) &&
    typeof maxAge === 'number'
  );
}

/** The fields of a JSON object, or undefined. The parser's error is dropped, because it quotes the text. */
export function fieldsOf(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}

export function parseManifest(text: string): Manifest {
  const fields = fieldsOf(text) ?? {};
  if (typeof fields.version === 'number' && fields.version !== 1) {
    throw new SecretsError(
      'UNKNOWN_VERSION',
      `${MANIFEST_VARIABLE} has format version ${fields.version}, and this release reads version 1. Update stagekit.`,
    );
  }
  if (fields.version === 1 && isWellFormed(fields)) return fields as Manifest;
  throw new SecretsError('MALFORMED', `${MANIFEST_VARIABLE} is not as stagekit wrote it. Deploy the function again.`);
}
