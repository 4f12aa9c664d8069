// YAML and JSON, with errors that give the place and never quote the text, which may hold secrets.
import { readFileSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { DEFAULT_SCHEMA, load, Type, YAMLException, type Schema } from 'js-yaml';
import type { Node, ParseError } from 'jsonc-parser';
import { StagekitError } from './errors.js';
import { MEGABYTE, outsideCommentLines, readTextFile } from './files.js';

export const MAX_DEPTH = 100;
export const MAX_NODES = 1_000_000;

const tooDeep = (name: string): StagekitError =>
  new StagekitError('NESTING_TOO_DEEP', `${name} nests deeper than ${MAX_DEPTH} levels, or holds itself. Flatten it.`);

export const tooManyNodes = (name: string): StagekitError =>
  new StagekitError('TOO_MANY_NODES', `${name} expands to more than a million values. Repeat less in it.`);

const FUNCTION_TAGS = 'And Base64 Cidr Equals FindInMap GetAtt GetAZs If ImportValue Join Not Or Select Split Sub';

function longForm(tag: string, data: unknown): object {
  if (tag === 'Ref' || tag === 'Condition') return { [tag]: data };
  if (tag !== 'GetAtt' || typeof data !== 'string') return { [`Fn::${tag}`]: data };
  const [resource, ...attribute] = data.split('.');
  return { 'Fn::GetAtt': [resource, attribute.join('.')] };
}

/** YAML with the short tags of CloudFormation that the framework knows. */
export const cloudFormationSchema = DEFAULT_SCHEMA.extend(
  ['Ref', 'Condition', ...FUNCTION_TAGS.split(' ')].flatMap((tag) =>
    (['scalar', 'sequence', 'mapping'] as const).map(
      (kind) => new Type(`!${tag}`, { kind, construct: (data: unknown) => longForm(tag, data) }),
    ),
  ),
);

export function parseYaml(text: string, name: string, schema?: Schema): unknown {
  try {
    // The parser counts a level or two more than the data has; `toPlainData` holds the exact limit.
    return load(text, { schema, maxDepth: MAX_DEPTH + 5 } as object);
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;
    if (error.reason.includes('maxDepth')) throw tooDeep(name);
    const mark = error.mark as YAMLException['mark'] | undefined;
    const place = mark ? `${name}:${mark.line + 1}:${mark.column + 1}` : name;
    const reason = error.reason.replace(/ ("|!<).*/, '');
    throw new StagekitError('INVALID_YAML', `${place} is not valid YAML: ${reason}.`);
  }
}

/** The syntax tree of strict JSON, which keeps each value's place and spelling. */
export function parseJsonTree(text: string, name: string): Node {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most runs read no JSON
  const { parseTree, printParseErrorCode } = require('jsonc-parser') as typeof import('jsonc-parser');
  const errors: ParseError[] = [];
  let tree: Node | undefined;
  try {
    tree = parseTree(text, errors, { disallowComments: true });
  } catch {
    throw tooDeep(name);
  }
  const [first] = errors;
  if (tree && !first) return tree;
  const lines = text.slice(0, first?.offset).split('\n');
  const place = `${name}:${lines.length}:${(lines.at(-1) ?? '').length + 1}`;
  const reason = first ? printParseErrorCode(first.error).replace(/\B[A-Z]/g, ' $&') : 'value expected';
  throw new StagekitError('INVALID_JSON', `${place} is not valid JSON: ${reason.toLowerCase()}.`);
}

export function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // For the place, which the engine's own message lacks.
    parseJsonTree(text, name);
    throw new StagekitError('INVALID_JSON', `${name} is not valid JSON.`);
  }
}

/** What a trip through JSON would make of a value, with every alias copied out, within the limits above. */
export function toPlainData(root: unknown, name: string): unknown {
  let nodes = 0;
  const copy = (input: unknown, depth: number): unknown => {
    if (++nodes > MAX_NODES) throw tooManyNodes(name);
    const toJSON = (input as { toJSON?: unknown } | null | undefined)?.toJSON;
    const value: unknown = typeof toJSON === 'function' ? toJSON.call(input) : input;
    if (typeof value === 'number') return Number.isFinite(value) ? value + 0 : null;
    if (typeof value === 'function' || typeof value === 'symbol') return undefined;
    if (typeof value !== 'object' || value === null) return value;
    if (depth > MAX_DEPTH) throw tooDeep(name);
    if (Array.isArray(value)) return Array.from(value, (item) => copy(item, depth + 1) ?? null);
    const entries = Object.entries(value).map(([key, item]) => [key, copy(item, depth + 1)]);
    return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
  };
  return copy(root, 1);
}

export const MAX_FILE_BYTES = 10 * MEGABYTE;

/** A text file is itself the value, which must be the one that the framework deploys. */
function withOwnLineEnds(path: string, text: string): string {
  const bytes = statSync(path).isFile() ? readFileSync(path) : undefined;
  return bytes?.includes('\r\n') ? new TextDecoder().decode(bytes) : text;
}

/** YAML or JSON as plain data, any other file as its text, and undefined when there is no file. */
export function readDocument(path: string, name: string): unknown {
  const extension = extname(path).toLowerCase();
  const isYaml = extension === '.yml' || extension === '.yaml';
  const firstDamagedLine = isYaml ? outsideCommentLines : undefined;
  const text = readTextFile(path, { maxBytes: MAX_FILE_BYTES, name, firstDamagedLine });
  if (text === undefined) return undefined;
  if (extension === '.json' || extension === '.tfstate') return toPlainData(parseJson(text, name), name);
  if (!isYaml) return withOwnLineEnds(path, text);
  return toPlainData(parseYaml(text, name, cloudFormationSchema), name) ?? null;
}
