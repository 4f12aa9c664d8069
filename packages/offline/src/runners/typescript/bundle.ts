// esbuild joins a handler's own sources into one file. Packages stay outside, and load from where they are.
import { readFileSync } from 'node:fs';
import { delimiter, dirname, extname, isAbsolute, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, formatMessages } from 'esbuild';
import type { BuildFailure, OnLoadResult, OnResolveArgs, OnResolveResult, PluginBuild } from 'esbuild';
import { DEPENDENCY, statOf } from '../../watcher/stamp.js';
import { inLayers, isPackageName } from '../node/layer-paths.js';
import type { FunctionCode } from '../runner.js';

export interface BundleRequest {
  file: string;
  /** Where the result will be written, which its source map must know. */
  output: string;
  isModule: boolean;
  code: FunctionCode;
  /** Called with each file that the result depends on, before that is read. */
  dependOn: (path: string) => void;
}

const SOURCE = /\.([cm]?[jt]s|[jt]sx)$/;
const TYPESCRIPT = /\.([cm]?ts|tsx)$/;
const OWN_PLACE = /\b(__dirname|__filename|import\.meta)\b/;
/** Marks our own question to esbuild's resolver, which would otherwise come back to us. */
const ASKING = {};

/** tsconfig.json decides what imports mean, and so do the files that it extends. */
function dependOnSettings(path: string, dependOn: BundleRequest['dependOn'], seen = new Set<string>()): void {
  if (seen.has(path)) return;
  seen.add(path);
  dependOn(path);
  const text = statOf(path)?.isFile() ? readFileSync(path, 'utf8') : '';
  const extended = /"extends"\s*:\s*("[^"]*"|\[[^\]]*\])/.exec(text)?.[1] ?? '';
  for (const [, name = ''] of extended.matchAll(/"(\.[^"]*?)(?:\.json)?"/g)) {
    dependOnSettings(resolve(dirname(path), `${name}.json`), dependOn, seen);
  }
}

function dependOnSettingsAbove(folder: string, dependOn: BundleRequest['dependOn']): void {
  const path = join(folder, 'tsconfig.json');
  dependOnSettings(path, dependOn);
  if (!statOf(path) && dirname(folder) !== folder) dependOnSettingsAbove(dirname(folder), dependOn);
}

/** Within the joined file, each source must still know its own place. */
async function withOwnPlace(path: string): Promise<OnLoadResult | undefined> {
  const source = readFileSync(path, 'utf8');
  if (!OWN_PLACE.test(source)) return undefined;
  const folder = JSON.stringify(dirname(path));
  const file = JSON.stringify(path);
  const define = {
    __dirname: folder,
    __filename: file,
    'import.meta.dirname': folder,
    'import.meta.filename': file,
    'import.meta.url': JSON.stringify(pathToFileURL(path).href),
  };
  // A build of this one file, since `transform` would not read tsconfig.json.
  const { outputFiles } = await build({
    entryPoints: [path],
    outfile: `${path}.out`,
    define,
    sourcemap: 'inline',
    write: false,
    logLevel: 'silent',
  });
  return { contents: outputFiles[0]?.text, loader: 'js' };
}

async function resolveImport(
  builder: PluginBuild,
  { path, kind, resolveDir, importer, pluginData }: OnResolveArgs,
  { isModule, code, dependOn }: BundleRequest,
): Promise<OnResolveResult | undefined> {
  if (pluginData === ASKING || kind === 'entry-point') return undefined;
  if (path.startsWith('.')) dependOn(`${resolve(resolveDir, path)}.ts`);
  // In CommonJS an import statement becomes a `require`, which may get another file of the package.
  const asked = !isModule && kind === 'import-statement' ? 'require-call' : kind;
  const options = { kind: asked, resolveDir, importer, pluginData: ASKING };
  const moved = inLayers(path, code.layers);
  const found = await builder.resolve(moved, options);
  // A package that is missing fails when it is loaded, as it would without the compiler.
  if (found.errors.length > 0) return isPackageName(path) ? { path, external: true } : undefined;
  if (found.external || !isAbsolute(found.path)) return { path, external: true };
  const isOwn = TYPESCRIPT.test(found.path) || (!DEPENDENCY.test(found.path) && extname(found.path) !== '.node');
  // esbuild applies tsconfig.json only to a file that it has found by itself.
  if (isOwn) return moved === path ? undefined : { path: found.path };
  if (isPackageName(path)) dependOn(join(code.root, 'node_modules', /^(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? ''));
  const isImported = asked === 'import-statement' || asked === 'dynamic-import';
  return { path: isImported ? pathToFileURL(found.path).href : found.path, external: true };
}

/** An error that `loadError` takes for one of Node's own. */
async function failureOf({ errors }: BuildFailure): Promise<Error> {
  const text = errors[0]?.text ?? '';
  const missing = /^Could not resolve (.*)/.exec(text)?.[1];
  const error = missing === undefined ? new SyntaxError(text) : new Error(`Cannot find module ${missing}`);
  const places = await formatMessages(errors, { kind: 'error', color: false });
  return Object.assign(error, { stack: `${String(error)}\n${places.join('')}` });
}

export async function bundle(request: BundleRequest): Promise<string> {
  const { file, output, isModule, code, dependOn } = request;
  const folders = new Set<string>();
  const setup = (builder: PluginBuild): void => {
    builder.onResolve({ filter: /./ }, (args) => resolveImport(builder, args, request));
    builder.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
      dependOn(path);
      if (!folders.has(dirname(path))) dependOnSettingsAbove(dirname(path), dependOn);
      folders.add(dirname(path));
      // If that fails, esbuild reads the file itself and reports the fault.
      return SOURCE.test(path) ? withOwnPlace(path).catch(() => undefined) : undefined;
    });
  };
  dependOnSettingsAbove(dirname(file), dependOn);
  const requireHere = `process.getBuiltinModule('module').createRequire(${JSON.stringify(file)})`;
  try {
    const { outputFiles } = await build({
      entryPoints: [file],
      outfile: output,
      absWorkingDir: code.root,
      bundle: true,
      write: false,
      platform: 'node',
      target: `node${process.versions.node}`,
      format: isModule ? 'esm' : 'cjs',
      // Packages resolve as Node.js would resolve them, and nothing is dropped or renamed.
      conditions: [],
      mainFields: ['main'],
      nodePaths: code.environment.NODE_PATH?.split(delimiter),
      treeShaking: false,
      ignoreAnnotations: true,
      keepNames: true,
      // So a path that is computed at run time starts from the handler's folder.
      banner: { js: isModule ? `const require = ${requireHere};` : `require = ${requireHere};` },
      sourcemap: 'inline',
      sourcesContent: false,
      logLevel: 'silent',
      plugins: [{ name: 'stagekit', setup }],
    });
    return outputFiles[0]?.text ?? '';
  } catch (error) {
    throw error instanceof Error && 'errors' in error ? await failureOf(error as BuildFailure) : error;
  }
}
