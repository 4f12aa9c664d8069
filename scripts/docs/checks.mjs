import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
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

/** Each source file that is no test, as its text by a name such as `core/src/index.ts`. */
function sources() {
  const names = readdirSync(join(root, 'packages')).flatMap((name) =>
    readdirSync(join(root, 'packages', name, 'src'), { recursive: true })
      .filter((file) => /(?<!\.test)\.ts$/.test(file))
      .map((file) => `${name}/src/${file.replaceAll(sep, '/')}`),
  );
  return new Map(names.map((name) => [name, read('packages', name)]));
}

/** A message that was reworded must not stay behind in the guide, where a reader would search for it in vain. */
export function unknownMessages(page) {
  const texts = [...sources().values()];
  return [...read(page).matchAll(/^## "(.+)"$/gm)]
    .filter(([, words]) => !texts.some((text) => text.includes(words)))
    .map(([, words]) => `${page}: no message has the words "${words}".`);
}

const GLOBAL_PATCHES = [
  /\bprocess\.(?!exitCode)[\w.]+(\[.+\])? (\?\?)?= /,
  /\bprocess\.(on|chdir|removeAllListeners)\(/,
  /\b(assign|set|defineProperty|deleteProperty)\((process|globalThis|require\.cache)\b/,
  /\bglobalThis\.\w+ (\?\?)?= /,
  /\._(load|resolveFilename|compile) = /,
  /\bsetFlagsFromString\(/,
];

/** The page must name each file that changes a global, or a folder that holds it. */
export function unlistedPatches(page) {
  const places = [
    ...read(page)
      .split('## Where the suite patches a global')[1]
      .matchAll(/`(\S+\/src\/\S+)`/g),
  ];
  return [...sources()]
    .filter(([, text]) => GLOBAL_PATCHES.some((pattern) => pattern.test(text)))
    .filter(([name]) => !places.some(([, place]) => name.startsWith(place)))
    .map(([name]) => `${page}: ${name} patches a global, and is not listed.`);
}
