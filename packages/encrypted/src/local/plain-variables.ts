// A local run's variables with their plaintext, or with stand-ins for someone who has no key.
import type { Environment } from '@stagekit/core/internal';
import { MANIFEST_VARIABLE, type Manifest } from '@stagekit/runtime/internal/formats';
import { manifestOf } from '../environment.js';
import { referencesIn, splitAtTokens, withTokensOpened } from '../tokens.js';

export interface PlainSources {
  /** What the tokens stand for, as far as they could be opened. */
  stored: ReadonlyMap<string, string>;
  /** `custom.encrypted`, with the tokens that could not be opened still in it. */
  secrets: ReadonlyMap<string, string>;
  /** The shell and the env files. */
  standIns: Record<string, string | undefined>;
}

type Span = [start: number, end: number];

function spansIn(text: string, stored: ReadonlyMap<string, string>): Span[] {
  let at = 0;
  return splitAtTokens(text).flatMap((part): Span[] => {
    const start = at;
    at += typeof part === 'string' ? part.length : (stored.get(part.reference) ?? '').length;
    return typeof part === 'string' ? [] : [[start, at]];
  });
}

/** `lacking` are the variables that have neither their secret nor a stand-in. They are left out. */
export function withPlainValues(
  variables: Environment,
  { stored, secrets, standIns }: PlainSources,
): { variables: Environment; lacking: string[] } {
  const manifest = manifestOf(variables);
  const isPlain = manifest?.mode === 'plain';
  const result = new Map(Object.entries(variables));
  const spans: NonNullable<Manifest['spans']> = {};
  const lacking: string[] = [];
  for (const [name, given] of result) {
    const isListed = isPlain && manifest.names.includes(name);
    const value = (isListed ? secrets.get(name) : undefined) ?? given;
    if (referencesIn(value).every((reference) => stored.has(reference))) {
      result.set(name, withTokensOpened(value, stored));
      const parts = typeof value === 'string' ? splitAtTokens(value) : [];
      if (isListed && typeof value === 'string' && parts.length > 1) spans[name] = spansIn(value, stored);
    } else if (!standIns[name]) {
      // An empty one is what a copy of .env.example leaves.
      lacking.push(name);
      result.delete(name);
    } else {
      result.set(name, standIns[name]);
    }
  }
  if (manifest && Object.keys(spans).length > 0) result.set(MANIFEST_VARIABLE, JSON.stringify({ ...manifest, spans }));
  return { variables: Object.fromEntries(result), lacking };
}
