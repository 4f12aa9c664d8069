// JSON and YAML env files. Numbers and dates keep their spelling: 007 and 1.10 are text here, not 7 and 1.1.
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { parseJsonTree, parseYaml } from '@stagekit/core/internal/util/documents';
import * as yaml from 'js-yaml';
import type { Node } from 'jsonc-parser';
import type { Entry, Parsed } from './entry.js';
import { toText } from './to-text.js';

const { types } = yaml as unknown as { types: Record<'null' | 'merge', yaml.Type> };
const TEXT_SCHEMA = yaml.FAILSAFE_SCHEMA.extend({ implicit: [types.null, types.merge] });

const notAMap = (file: string): StagekitError =>
  new StagekitError('ENV_FILE_NOT_A_MAP', `${file} must hold a map from names to values.`);

const entry = (name: string, value: unknown, file: string, line?: number): Entry => ({
  name,
  value: toText(name, value, { file, line }),
  line,
  kind: 'literal',
});

export function parseJsonEnv(text: string, file: string): Parsed {
  if (text.trim() === '') return { entries: [], warnings: [] };
  const tree = parseJsonTree(text, file);
  if (tree.type !== 'object') throw notAMap(file);
  const scalarOf = (node: Node): unknown =>
    node.children ?? (node.type === 'number' ? text.slice(node.offset, node.offset + node.length) : node.value);
  let [line, counted] = [1, 0];
  const entries = (tree.children ?? []).map(({ offset, children }) => {
    const [key, value] = children as [Node, Node];
    line += text.slice(counted, offset).split('\n').length - 1;
    counted = offset;
    return entry(
      key.value as string,
      value.type === 'array' ? value.children?.map(scalarOf) : scalarOf(value),
      file,
      line,
    );
  });
  return { entries, warnings: [] };
}

export function parseYamlEnv(text: string, file: string): Parsed {
  const content = parseYaml(text, file, TEXT_SCHEMA) ?? {};
  if (!isRecord(content)) throw notAMap(file);
  const lines = new Map(text.split('\n').map((one, index) => [/^["']?([\w.-]+)["']?\s*:/.exec(one)?.[1], index + 1]));
  const entries = Object.entries(content).map(([name, value]) => entry(name, value, file, lines.get(name)));
  return { entries, warnings: [] };
}
