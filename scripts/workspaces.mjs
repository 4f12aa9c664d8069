import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = dirname(dirname(fileURLToPath(import.meta.url)));

export const readJson = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));

/** Every package as { folder, manifest }, in alphabetical order. */
export const workspaces = () =>
  readdirSync(join(root, 'packages'))
    .sort()
    .map((folder) => ({ folder, manifest: readJson('packages', folder, 'package.json') }));

/** `packages/core/dist/index.js` is `core/index.js` in the root's dist. */
export const nameInRoot = (path) =>
  /^([^/]+)\/dist\/(.+)/
    .exec(relative(join(root, 'packages'), path).replaceAll(sep, '/'))
    ?.slice(1)
    .join('/');
