// The host scans a source's result for variables and may quote it in errors, so it gets a token and not the value.
import { isRecord } from '@stagekit/core/internal';

type Path = readonly (string | number)[];

/** A secret's name, after `stage/` when it is that of a named stage. */
export const referenceOf = (name: string, stage?: string): string => (stage === undefined ? name : `${stage}/${name}`);

export function partsOfReference(reference: string): { stage?: string; name: string } {
  const slash = reference.indexOf('/');
  return slash === -1 ? { name: reference } : { stage: reference.slice(0, slash), name: reference.slice(slash + 1) };
}

/** As the user wrote it. */
export function variableOf(reference: string): string {
  const { stage, name } = partsOfReference(reference);
  return `\${secrets${stage === undefined ? '' : `(${stage})`}:${name}}`;
}

export const tokenOf = (reference: string): string => `<stagekit-secret:${reference}>`;

const TOKEN = /<stagekit-secret:([\w./-]+)>/g;

/** The references in a text. */
export const namesIn = (value: unknown): string[] =>
  typeof value === 'string' ? Array.from(value.matchAll(TOKEN), ([, reference = '']) => reference) : [];

/** The references anywhere in a value, such as an Fn::Sub. */
export const referencesIn = (value: unknown): string[] =>
  isRecord(value) || Array.isArray(value) ? [...new Set(Object.values(value).flatMap(referencesIn))] : namesIn(value);

export const splitAtTokens = (text: string): (string | { reference: string })[] =>
  text
    .split(TOKEN)
    .map((part, index) => (index % 2 === 1 ? { reference: part } : part))
    .filter((part) => part !== '');

/** Puts in the values, in one pass. `path` tells whether the text is that of an Fn::Sub, where `${` needs an escape. */
export function openTokens(text: string, values: ReadonlyMap<string, string>, path: Path = []): string {
  const isSub = path.at(path.at(-1) === 0 ? -2 : -1) === 'Fn::Sub';
  return text.replace(TOKEN, (token, reference: string) => {
    const value = values.get(reference) ?? token;
    return isSub ? value.replaceAll('${', () => '${!') : value;
  });
}

/** A copy of any value with its tokens opened. One without tokens is returned as it is. */
export function withTokensOpened(value: unknown, values: ReadonlyMap<string, string>, path: Path = []): unknown {
  if (referencesIn(value).length === 0) return value;
  if (typeof value === 'string') return openTokens(value, values, path);
  if (Array.isArray(value)) return value.map((item, index) => withTokensOpened(item, values, [...path, index]));
  const entries = Object.entries(value as object);
  return Object.fromEntries(entries.map(([key, item]) => [key, withTokensOpened(item, values, [...path, key])]));
}
