// Writes what the docs and schema.json take from the code, and checks their excerpts and links.
// With --check it changes nothing, and fails when something is out of date. It reads the built packages.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { brokenLinks, staleExcerpts, unknownMessages, unlistedPatches } from './docs/checks.mjs';
import { editorSchema } from './docs/editor-schema.mjs';
import { optionTable } from './docs/option-table.mjs';
import { root, workspaces } from './workspaces.mjs';

const built = (path) => createRequire(join(root, 'packages/umbrella/dist/'))(path);
const { sections, functionSchemas } = built('./settings.js');
const { COUNTERPARTS } = built('@stagekit/core/internal');
const { DIFFERENCES } = built('./migrate/differences/index.js');

const differenceLists = () =>
  Object.entries(DIFFERENCES)
    .filter(([, differences]) => differences.length > 0)
    .map(([name, differences]) => {
      const title = COUNTERPARTS[name][0] ?? `The framework's own \`sls ${name}\``;
      return `### ${title}\n\n${differences.map(({ text }) => `- ${text}`).join('\n')}`;
    })
    .join('\n\n');

const filled = (text) =>
  text.replace(/(<!-- (?:options: (.+?)|differences) -->)[^]*?(<!-- end -->)/g, (_, start, places, end) =>
    [start, places ? optionTable(sections, places.split(/[ ,]+/)) : differenceLists(), end].join('\n\n'),
  );

const faults = [];

async function keep(name, content) {
  const path = join(root, name);
  const text = await format(content, { ...(await resolveConfig(path)), filepath: path });
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  if (process.argv.includes('--check')) faults.push(`${name} is out of date: run "npm run docs".`);
  else writeFileSync(path, text);
}

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'), { recursive: true }).flatMap((name) =>
    name.endsWith('.md') ? `docs/${name}` : [],
  ),
  ...workspaces().flatMap(({ folder, manifest }) => (manifest.private ? [] : `packages/${folder}/README.md`)),
];
const present = pages.filter((page) => existsSync(join(root, page)));
faults.push(...pages.filter((page) => !present.includes(page)).map((page) => `${page} is missing.`));
for (const page of present) await keep(page, filled(readFileSync(join(root, page), 'utf8')));
await keep('schema.json', JSON.stringify(editorSchema(sections, functionSchemas)));
faults.push(...present.flatMap((page) => [...staleExcerpts(page), ...brokenLinks(page)]));
faults.push(...unknownMessages('docs/guides/troubleshooting.md'));
faults.push(...unlistedPatches('docs/architecture.md'));

for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
