// Fills the marked parts of a component's README.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { MEGABYTE, readTextFile, writeFileAtomically } from '@stagekit/core/internal/util/files';
import type { Declarations } from '../definition/declarations.js';
import type { Definition } from '../definition/definition.js';
import type { Project } from '../project.js';

const start = (name: string): string => `<!-- AUTO-GENERATED-CONTENT:START (${name}) -->`;
const END = '<!-- AUTO-GENERATED-CONTENT:END -->';
const MARKER = /(<!--\s*AUTO-GENERATED-CONTENT:(?:START\s*\(\w+\)|END)\s*-->)/;

const cell = (text: string): string => text.trim().replaceAll('|', '\\|').replaceAll('<', '&lt;').replace(/\s+/g, ' ');

function code(value: unknown): string {
  if (value === undefined) return '';
  const text = (typeof value === 'string' && value !== '' ? value : JSON.stringify(value))
    .replaceAll('|', '\\|')
    .replaceAll('\n', ' ');
  // A marker inside a table would end the block on the next run.
  const harmless = text.replaceAll('<!--', '<!\u200b--');
  return text.includes('`') ? `\`\` ${harmless} \`\`` : `\`${harmless}\``;
}

function table(declarations: Declarations, defaults?: Record<string, unknown>): string {
  const rows = Object.entries(declarations).map(([name, { type = 'any', required, description }]) => [
    code(name),
    code(type),
    ...(defaults ? [required && defaults[name] === undefined ? 'yes' : 'no', code(defaults[name])] : []),
    cell(typeof description === 'string' ? description : ''),
  ]);
  if (rows.length === 0) return 'None.';
  const header = ['Name', 'Type', ...(defaults ? ['Required', 'Default'] : []), 'Description'];
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function contents(text: string): string {
  const titles = [...text.replace(/^```[^]*?^```/gm, '').matchAll(/^## (.+)/gm)].map(([, title = '']) => title.trim());
  return titles
    .map(
      (title) =>
        `- [${title}](#${title
          .toLowerCase()
          .replace(/[^\p{L}\d _-]/gu, '')
          .replaceAll(' ', '-')})`,
    )
    .join('\n');
}

function fill(text: string, blocks: Map<string, string>): string {
  const parts = text.split(MARKER);
  for (let index = 1; index < parts.length; index += 2) {
    const name = /\((\w+)\)/.exec(parts[index] ?? '')?.[1] ?? '';
    if (!blocks.has(name)) continue;
    if (!parts[index + 2]?.includes(':END'))
      throw new StagekitError('INVALID_README', `README.md has no ${END} after ${start(name)}.`);
    parts[index + 1] = `\n\n${blocks.get(name) ?? ''}\n\n`;
  }
  return parts.join('');
}

/** Tables whose markers are missing are added at the end. */
export function documented(readme: string, { inputTypes = {}, outputTypes = {}, defaults }: Definition): string {
  const tables = new Map([
    ['COMPONENT_INPUT_TYPES', `## Input Types\n\n${table(inputTypes, defaults)}`],
    ['COMPONENT_OUTPUT_TYPES', `## Output Types\n\n${table(outputTypes)}`],
  ]);
  const hasMarkers = [...tables.keys()].some((name) => readme.includes(`(${name})`));
  const marked = hasMarkers
    ? readme
    : [readme.trimEnd(), ...[...tables.keys()].map((name) => `${start(name)}\n${END}`)].join('\n\n') + '\n';
  const filled = fill(marked, tables);
  return fill(filled, new Map([['TOC', contents(filled)]]));
}

export async function docs(project: Project): Promise<void> {
  const definition = await project.definition();
  const path = join(project.dir, 'README.md');
  const before = readTextFile(path, { maxBytes: 10 * MEGABYTE, name: 'README.md' });
  const after = documented(before ?? `# ${definition.type}\n`, definition);
  if (after === before) {
    project.log('README.md is up to date.');
    return;
  }
  const hasCrlf = before !== undefined && readFileSync(path).includes('\r');
  await writeFileAtomically(path, hasCrlf ? after.replaceAll('\n', '\r\n') : after);
  project.log('Wrote README.md.');
}
