// Finds the file and line at which a key of the configuration was written.
import { extname, relative, resolve, sep } from 'node:path';
import type { Serverless } from './types.js';
import { parseVariables, type Lookup } from './variable-syntax.js';
import { WrittenService } from './written.js';
import { MEGABYTE, readTextFile } from '../util/files.js';
import { memo } from '../util/memo.js';
import { escapeRegExp } from '../util/wildcard.js';
import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document, type YAMLMap } from 'yaml';

type Path = readonly string[];

export interface Place {
  file: string;
  line: number;
  /** How many keys at the path's end were not found. */
  missing: number;
}

interface Source {
  file: string;
  document: Document;
  lines: LineCounter;
}

const LARGEST_FILE_BYTES = 16 * MEGABYTE;
/** Variables and aliases can form a circle. */
const MOST_JUMPS = 20;

/** The look-ups of a text that is one whole variable, in the order of its fallbacks. */
function lookupsIn(text: string): Lookup[] {
  try {
    const [only, ...rest] = parseVariables(text);
    return typeof only === 'object' && rest.length === 0 ? only.choices.filter((choice) => 'source' in choice) : [];
  } catch {
    return [];
  }
}

const nearest = (places: Place[]): Place =>
  places.reduce((best, place) => (place.missing < best.missing ? place : best));

/** A program has no tree to walk, so each key is looked for after the one before it. */
function inProgram(file: string, text: string, path: Path): Place {
  let offset = 0;
  let missing = path.length;
  for (const [index, key] of path.entries()) {
    const pattern = new RegExp(`(?<![\\w-])${escapeRegExp(key)}['"]?\\s*:`, 'g');
    pattern.lastIndex = offset;
    const match = pattern.exec(text);
    if (!match) continue;
    offset = match.index;
    missing = path.length - index - 1;
  }
  return { file, line: text.slice(0, offset).split('\n').length, missing };
}

export function locator(serverless: Serverless): (path: Path) => Place {
  const { serviceDir, configurationFilename: filename } = serverless;
  const written = new WrittenService(serverless);
  const textOf = memo((file: string) => {
    try {
      return readTextFile(resolve(serviceDir, file), { maxBytes: LARGEST_FILE_BYTES });
    } catch {
      // The host has read it, so the command goes on, with the place of the reference.
      return undefined;
    }
  });
  const sourceOf = memo((file: string): Source => {
    const lines = new LineCounter();
    return { file, lines, document: parseDocument(textOf(file) ?? '', { lineCounter: lines, uniqueKeys: false }) };
  });

  function inFile(name: string, path: Path, jumps: number): Place | undefined {
    const file = relative(serviceDir, resolve(serviceDir, name)).split(sep).join('/');
    const text = textOf(file);
    if (text === undefined) return undefined;
    if (/^\.[cm]?[jt]s$/.test(extname(file))) return inProgram(file, text, path);
    const source = sourceOf(file);
    return inNode(source, source.document.contents, path, { file, line: 1, missing: path.length }, jumps);
  }

  function throughVariable(text: string, path: Path, jumps: number): Place[] {
    return lookupsIn(text).flatMap(({ source, params = [], address }) => {
      const file = source === 'file' ? written.textOf(params[0]) : undefined;
      if (file === undefined && source !== 'self') return [];
      const keys = written.textOf(address)?.split('.') ?? [];
      return inFile(file ?? filename, [...keys, ...path], jumps) ?? [];
    });
  }

  const placeOf = ({ file, lines }: Source, node: unknown, missing: number): Place => ({
    file,
    line: lines.linePos((isNode(node) ? node.range?.[0] : undefined) ?? 0).line,
    missing,
  });

  function inMap(source: Source, map: YAMLMap, path: Path, here: Place, jumps: number): Place {
    const pairOf = (name: unknown): YAMLMap['items'][number] | undefined =>
      map.items.find(({ key }) => isScalar(key) && String(key.value) === name);
    const pair = pairOf(path[0]);
    if (pair) return inNode(source, pair.value, path.slice(1), placeOf(source, pair.key, path.length - 1), jumps);
    return inNode(source, pairOf('<<')?.value, path, here, jumps);
  }

  function inNode(source: Source, node: unknown, path: Path, here: Place, jumps: number): Place {
    if (path.length === 0 || jumps > MOST_JUMPS) return here;
    if (isAlias(node)) return inNode(source, node.resolve(source.document), path, here, jumps + 1);
    if (isMap(node)) return inMap(source, node, path, here, jumps);
    if (isSeq(node)) {
      const item = /^\d+$/.test(path[0] ?? '') ? node.items[Number(path[0])] : undefined;
      if (item) return inNode(source, item, path.slice(1), placeOf(source, item, path.length - 1), jumps);
      // `resources` and `functions` may be lists of maps, of which a later one wins.
      return nearest([here, ...node.items.map((one) => inNode(source, one, path, here, jumps + 1)).reverse()]);
    }
    if (!isScalar(node) || typeof node.value !== 'string') return here;
    return nearest([here, ...throughVariable(node.value, path, jumps + 1)]);
  }

  return (path) => inFile(filename, path, 0) ?? { file: filename, line: 1, missing: path.length };
}
