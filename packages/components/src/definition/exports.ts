// What a file exports, read from its text. The file may be the program that the app deploys, so it must not be run.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { valueAt } from '@stagekit/core/internal';
import { readDocument } from '@stagekit/core/internal/util/documents';
import { definesComponentClass, definesDeploy, startsServer, writtenExports } from './export-patterns.js';
import { CLASS_FILE, fileIn, packageFolders } from './folders.js';

export interface Exports {
  names: string[];
  /** Whether it exports something whose contents the text does not tell, as `module.exports = app` does. */
  isOpaque: boolean;
  /** Whether it seems to export a `deploy` or a component's class. */
  deploys: boolean;
  isServer: boolean;
}

const BASE_PACKAGES = ['@serverless/core', 'serverless-stagekit', '@stagekit/components'];

/** `names` are the exports of an ES module. With `bundle`, the text has the local files that it imports too. */
async function compiled(path: string, bundle: boolean): Promise<{ text: string; names: string[]; imports: string[] }> {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    entryPoints: [path],
    ...(bundle && { bundle, packages: 'external', format: 'esm' }),
    platform: 'node',
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  const [output] = Object.values(metafile.outputs);
  const isModule = Object.entries(metafile.inputs).some(
    ([file, { format }]) => file === output?.entryPoint && format === 'esm',
  );
  return {
    text: outputFiles[0]?.text ?? '',
    names: isModule ? (output?.exports ?? []) : [],
    imports: output?.imports.map((one) => one.path) ?? [],
  };
}

/** With those of the files that it passes on. */
async function assignedExports(path: string, seen = new Set<string>()): Promise<Pick<Exports, 'names' | 'isOpaque'>> {
  if (seen.has(path)) return { names: [], isOpaque: false };
  seen.add(path);
  const own = writtenExports((await compiled(path, false)).text);
  const others = await Promise.all(
    own.passedOn.map((file) => assignedExports(createRequire(path).resolve(file), seen)),
  );
  const all = [own, ...others];
  return { names: all.flatMap(({ names }) => names), isOpaque: all.some(({ isOpaque }) => isOpaque) };
}

/** A file that imports such a package may extend its class, or pass it on. */
function isComponentPackage(specifier: string, from: string): boolean {
  const [name = ''] = /^(@[^/]+\/)?[^/]+/.exec(specifier) ?? [];
  const dir = packageFolders(name, from).find((folder) => existsSync(folder));
  if (dir === undefined || BASE_PACKAGES.includes(name)) return false;
  const manifest = readDocument(join(dir, 'package.json'), name);
  const dependsOn = (base: string): boolean =>
    ['dependencies', 'peerDependencies'].some((kind) => valueAt(manifest, kind, base) !== undefined);
  return fileIn(dir) !== undefined || existsSync(join(dir, CLASS_FILE)) || BASE_PACKAGES.some(dependsOn);
}

async function read(path: string): Promise<Exports> {
  // A file that does not bundle, as one that imports a native module, is judged by its own text.
  const whole = await compiled(path, true).catch(() => compiled(path, false));
  const assigned = await assignedExports(path);
  const all = [...whole.names, ...assigned.names];
  const names = [...new Set(all)].filter((name) => name !== 'default' && name !== '__esModule');
  const isOpaque =
    assigned.isOpaque || (all.includes('default') && assigned.names.every((name) => !names.includes(name)));
  const hasClass = (): boolean =>
    definesComponentClass(whole.text) || whole.imports.some((one) => isComponentPackage(one, dirname(path)));
  const deploys =
    names.includes('deploy') ||
    (isOpaque && definesDeploy(whole.text)) ||
    ((isOpaque || names.length > 0) && hasClass());
  return { names, isOpaque, deploys, isServer: startsServer(whole.text) };
}

export async function exportsOf(path: string): Promise<Exports> {
  try {
    return await read(path);
  } catch {
    // If it may be a component, loading it reports what is wrong with it.
    const text = await readFile(path, 'utf8');
    return { names: [], isOpaque: true, deploys: /\bdeploy\b|\bdefault\s*\(/.test(text), isServer: startsServer(text) };
  }
}
