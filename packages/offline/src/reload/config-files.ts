// Which files the configuration comes from. The framework has read them before any plugin loads, and keeps no list.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fitsWildcards } from '../protocols/auth/policy.js';
import { DEPENDENCY, signatureOf, statOf } from '../watcher/stamp.js';

/** `${file(path)}`, and the `$ref: path` of older services. */
const REFERENCE = /\bfile\(\s*((?:[^()\n]|\([^()\n]*\))+?)\s*\)|\$ref:\s*(\S+)/g;
const INNER_VARIABLE = /\$\{[^{}]*\}/;
const MAY_REFER = /\.(ya?ml|json|[cm]?[jt]s)$/;
const MAX_SCANNED_BYTES = 4 * 1024 * 1024;

export interface ConfigSources {
  serviceDir: string;
  /** serverless.yml, and the files that are known to have been read. */
  paths: string[];
  stage: string;
}

/** The paths that a text refers to. A variable within one becomes a star, since its value is not known here. */
export function referencesIn(text: string): string[] {
  return [...text.matchAll(REFERENCE)].map(([, file, ref]) => {
    let path = file ?? ref ?? '';
    while (INNER_VARIABLE.test(path)) path = path.replace(INNER_VARIABLE, '*');
    return path.replace(/^["']|["']$/g, '').replace(/#.*/, '');
  });
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function matching(pattern: string): string[] {
  if (!pattern.includes('*')) return [pattern];
  return matching(dirname(pattern)).flatMap((folder) =>
    namesIn(folder)
      .filter((name) => name !== 'node_modules' && fitsWildcards(basename(pattern), name))
      .map((name) => join(folder, name)),
  );
}

/** The env files that may apply to a stage, whichever loader reads them. */
export const envFilesOf = ({ serviceDir, stage }: ConfigSources): string[] =>
  ['.env', '.env.local', `.env.${stage}`, `.env.${stage}.local`].map((name) => join(serviceDir, name));

/** The service's own modules that this process has loaded, such as those that a serverless.ts imports. */
export const loadedModules = (): string[] => {
  const suite = resolve(__dirname, '../..');
  return Object.keys(require.cache).filter((path) => !DEPENDENCY.test(path) && !path.startsWith(suite));
};

/** Looks at the configuration's files. It reads a file again only when that has changed. */
export class ConfigFiles {
  readonly #references = new Map<string, { signature: string; patterns: string[] }>();

  /** The signature of each file. One that is missing has a signature too, so that its arrival shows. */
  signatures(sources: ConfigSources): Map<string, string> {
    const { serviceDir, paths, stage } = sources;
    const found = new Map<string, string>();
    const visit = (path: string): void => {
      if (found.has(path)) return;
      const stats = statOf(path);
      found.set(path, signatureOf(stats));
      if (!stats?.isFile() || stats.size > MAX_SCANNED_BYTES || !MAY_REFER.test(path)) return;
      for (const pattern of this.#patternsIn(path, signatureOf(stats)))
        matching(resolve(serviceDir, pattern)).forEach(visit);
    };
    [...paths, ...envFilesOf(sources), join(serviceDir, `secrets.${stage}.yml`)].forEach(visit);
    matching(join(serviceDir, 'secrets.*.yml')).forEach(visit);
    return found;
  }

  #patternsIn(path: string, signature: string): string[] {
    const known = this.#references.get(path);
    if (known?.signature === signature) return known.patterns;
    try {
      // Without its zero bytes, UTF-16 shows its ASCII.
      const patterns = referencesIn(readFileSync(path, 'utf8').replaceAll('\0', ''));
      this.#references.set(path, { signature, patterns });
      return patterns;
    } catch {
      return [];
    }
  }
}

export const changedPaths = (before: Map<string, string>, after: Map<string, string>): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path));
