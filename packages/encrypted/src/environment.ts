import { valueAt, type Environment } from '@stagekit/core/internal';
import { MANIFEST_VARIABLE, parseManifest, type Manifest } from '@stagekit/runtime/internal/formats';
import type { Config } from './config.js';
import { referencesIn } from './tokens.js';

/** What a manifest says of how its variables are opened. */
export type ManifestHeader = ({ mode: 'kms' | 'plain' } | { mode: 'envelope'; dataKey: string }) &
  Pick<Manifest, 'region' | 'key'>;

/** The secrets among a function's variables. A variable set to null is one that the function does not get. */
export const secretNamesIn = (variables: Environment, secrets: ReadonlyMap<string, string>): string[] =>
  [...secrets.keys()].filter((name) => Object.hasOwn(variables, name) && (variables[name] ?? null) !== null).sort();

export const namesWithTokens = (variables: Environment): string[] =>
  Object.keys(variables).filter((name) => referencesIn(variables[name]).length > 0);

export const withoutNames = (variables: Environment, names: readonly string[]): Environment =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => !names.includes(name)));

/** Undefined for variables without one, or with one that this release cannot read. */
export function manifestOf(variables: unknown): Manifest | undefined {
  try {
    return parseManifest(String(valueAt(variables, MANIFEST_VARIABLE)));
  } catch {
    return undefined;
  }
}

type Values = [name: string, value: unknown][];

/** The variables with the values put in, and the manifest by which the runtime finds them. */
export function withSecrets(
  variables: Environment,
  { whole, inline = [] }: { whole: Values; inline?: Values },
  header: ManifestHeader,
  { live, maxAge }: Config['encryption'],
): Environment {
  const hasLive = Object.keys(live).length > 0;
  if (whole.length + inline.length === 0 && !hasLive) return variables;
  const manifest: Manifest = {
    version: 1,
    ...header,
    names: whole.map(([name]) => name),
    ...(inline.length > 0 && { inline: inline.map(([name]) => name) }),
    ...(hasLive && { live, maxAge }),
  };
  return { ...variables, ...Object.fromEntries([...whole, ...inline]), [MANIFEST_VARIABLE]: JSON.stringify(manifest) };
}

/** Those of the `injected` variables that hold a secret's value under another name, each with that secret's name. */
export function copiesIn(
  variables: Environment,
  injected: string[],
  secrets: ReadonlyMap<string, string>,
  allowPlain: string[],
): Map<string, string> {
  const watched = [...secrets].filter(([name, value]) => value !== '' && !allowPlain.includes(name));
  return new Map(
    injected.flatMap((name) => {
      const [original] = watched.find(([, value]) => value === variables[name]) ?? [];
      return original === undefined || secrets.has(name) ? [] : [[name, original] as const];
    }),
  );
}

/** A manifest that names the secrets of several functions, for when their variables are laid over each other. */
export function joinedManifest(parts: readonly Environment[]): Environment {
  const manifests = parts.flatMap((variables) => manifestOf(variables) ?? []);
  // One without secrets says nothing of the mode, and the others agree on it.
  const fullest = manifests.find(({ names }) => names.length > 0);
  if (!fullest) return {};
  const names = [...new Set(manifests.flatMap((manifest) => manifest.names))].sort();
  return { [MANIFEST_VARIABLE]: JSON.stringify({ ...fullest, names, spans: undefined }) };
}
