// Finds the file that holds a service's list of plugins, and works out its new bytes.
import { existsSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { ownListing } from '@stagekit/core/internal';
import { replacedPlugins, type Inspection } from '../inspect.js';
import {
  listsInDocument,
  listsInScript,
  textsInScript,
  withChanges,
  type Change,
  type Listing,
} from './plugin-list.js';

export interface Edit {
  path: string;
  name: string;
  bytes: Buffer;
  changes: Change[];
}

/** Keeps the BOM and the line ends. */
function decoded(bytes: Buffer): { text: string; encode: (text: string) => Buffer } {
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const isWide = isBigEndian || bytes[0] === 0xff || bytes[1] === 0;
  const ordered = (buffer: Buffer): Buffer => (isBigEndian ? Buffer.from(buffer).swap16() : buffer);
  const encoding = isWide ? 'utf16le' : 'utf8';
  return { text: ordered(bytes).toString(encoding), encode: (text) => ordered(Buffer.from(text, encoding)) };
}

const isDocument = (path: string): boolean => /\.(ya?ml|json)$/i.test(path);

const INCLUDED_LIST =
  /\b(?:plugins|modules)['"]?\s*:\s*['"]?\$\{file\(\s*['"]?([^$()'"]+?)['"]?\s*\)(?::\s*([\w.-]+))?/;

/** An old name goes where its own list has the new one already. */
function changesTo(list: Listing[], file: Inspection['file']): Change[] {
  const service = { plugins: list.map(({ name }) => name) };
  return replacedPlugins({ service, file }).flatMap(({ name, theirs, ours }) =>
    list
      .filter((listing) => listing.name === theirs)
      .map((listing) => ({ ...listing, to: ownListing(service, name) ? null : ours })),
  );
}

export function planEdit(
  { dir, file }: Pick<Inspection, 'dir' | 'file'>,
  path = file.path,
  address = ['plugins'],
): Edit | undefined {
  const { text, encode } = decoded(readFileSync(path));
  const lists = isDocument(path) ? listsInDocument(text, address, path === file.path) : listsInScript(text);
  const changes = lists.flatMap((list) => changesTo(list, file));
  if (changes.length > 0)
    return { path, name: relative(dir, path), bytes: encode(withChanges(text, changes)), changes };
  const [, included, inside] = (path === file.path && INCLUDED_LIST.exec(text)) || [];
  if (included === undefined || !existsSync(resolve(dir, included))) return undefined;
  return planEdit({ dir, file }, resolve(dir, included), inside?.split('.').filter(Boolean) ?? []);
}

/** A script can build its list in any way, and for another stage, so each old name that the edit leaves is told. */
export function namesLeftInScript({ file }: Pick<Inspection, 'file'>, edit: Edit | undefined): string[] {
  if (isDocument(file.path)) return [];
  const { text } = decoded(readFileSync(file.path));
  const changed = new Set(edit?.path === file.path ? edit.changes.map(({ start }) => start) : []);
  return changesTo(textsInScript(text), file)
    .filter(({ start }) => !changed.has(start))
    .map(
      ({ name, start }) =>
        `${file.name}:${text.slice(0, start).split('\n').length} still names ${name}, so check it yourself.`,
    );
}
