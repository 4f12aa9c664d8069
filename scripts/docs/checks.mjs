import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from '../workspaces.mjs';

const TESTED_TUTORIAL = 'docs/getting-started.md';

const read = (...path) => readFileSync(join(root, ...path), 'utf8');

/** The lines of a text without their indentation, which an excerpt may drop. */
const flattened = (text) => `\n${text.trim().replace(/^ +/gm, '')}\n`;

/** Tests run the examples, and the whole files of a tutorial. So each YAML block must be marked as one of these. */
export function staleExcerpts(page) {
  const blocks = read(page).matchAll(/(?:<!-- (from|file): (\S+) -->\s*)?```ya?ml\n([^]*?)```/g);
  return [...blocks].flatMap(([, mark, source, excerpt]) => {
    if (mark === 'file' && page === TESTED_TUTORIAL) return [];
    const subject = `${page}: the block "${excerpt.split('\n', 1)[0]}"`;
    if (!source) return `${subject} has no <!-- from: file --> above it.`;
    const isThere = existsSync(join(root, source)) && flattened(read(source)).includes(flattened(excerpt));
    return isThere ? [] : `${subject} is not in ${source}.`;
  });
}

const withoutCode = (text) => text.replace(/```[^]*?```/g, '');

const anchorsOf = (page) =>
  [...withoutCode(read(page)).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

export function brokenLinks(page) {
  const links = withoutCode(read(page))
    .replace(/`.*?`/g, '')
    .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g);
  return [...links].flatMap(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    const isThere = existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor));
    return isThere ? [] : `${page}: the link to ${path}${anchor ? `#${anchor}` : ''} leads nowhere.`;
  });
}

/** A message that was reworded must not stay behind in the guide, where a reader would search for it in vain. */
export function unknownMessages(page) {
  const sources = readdirSync(join(root, 'packages')).flatMap((name) =>
    readdirSync(join(root, 'packages', name, 'src'), { recursive: true })
      .filter((file) => /(?<!\.test)\.ts$/.test(file))
      .map((file) => read('packages', name, 'src', file)),
  );
  return [...read(page).matchAll(/^## "(.+)"$/gm)]
    .filter(([, words]) => !sources.some((source) => source.includes(words)))
    .map(([, words]) => `${page}: no message has the words "${words}".`);
}
