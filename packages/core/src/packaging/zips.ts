// Which zips a service has, and which files each can take in, by the framework's own rules.
import { readdir, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, resolve, sep } from 'node:path';
import picomatch from 'picomatch';
import type { PackageSettings, Serverless } from '../host/types.js';

export interface Zip {
  /** What the patterns are relative to. */
  folder: string;
  /** The service, function or layer whose `package` shapes it. */
  holder: { package?: PackageSettings };
  kind: 'service' | 'function' | 'layer';
  /** The service's patterns, and then the holder's own. */
  patterns: string[];
}

export const patternsOf = (settings?: PackageSettings): string[] => [
  ...(settings?.include ?? []),
  ...(settings?.patterns ?? []),
];

/** A file's path as patterns see it: from the zip's folder, with forward slashes. */
export const patternPath = (folder: string, file: string): string => relative(folder, file).split(sep).join('/');

/** A function without patterns of its own gets what the service's zip would. */
export function zipsOf({ service, serviceDir }: Serverless): Zip[] {
  const common = patternsOf(service.package);
  const own = (holder: Zip['holder']): string[] => [...common, ...patternsOf(holder.package)];
  const functions = Object.values(service.functions).filter((holder) => patternsOf(holder.package).length > 0);
  const layers = Object.values(service.layers ?? {}).filter(({ path }) => path !== undefined);
  return [
    { kind: 'service', folder: serviceDir, holder: service, patterns: common },
    ...functions.map((holder): Zip => ({ kind: 'function', folder: serviceDir, holder, patterns: own(holder) })),
    ...layers.map((holder): Zip => {
      return { kind: 'layer', folder: resolve(serviceDir, holder.path ?? ''), holder, patterns: own(holder) };
    }),
  ];
}

const isInside = (folder: string, path: string): boolean => {
  const way = patternPath(folder, path);
  return way !== '..' && !way.startsWith('../') && !isAbsolute(way);
};

/** The zip's folder, and each file or folder outside it that a pattern reaches. */
function rootsOf({ folder, patterns }: Zip): string[] {
  const bases = patterns
    .filter((pattern) => !pattern.startsWith('!'))
    .map((pattern) => resolve(folder, picomatch.scan(pattern).base));
  return [folder, ...bases.filter((base) => !isInside(folder, base))];
}

export function reachOf(zip: Zip): (file: string) => boolean {
  const roots = rootsOf(zip);
  return (file) => roots.some((root) => isInside(root, file));
}

// Installed packages are not the user's files, and the host never packs the other two.
const SKIPPED_FOLDERS = new Set(['node_modules', '.git', '.serverless']);

/** Every file that some zip can take in. Like the framework's packager it follows links, but not in circles. */
export async function filesInReach(zips: readonly Zip[]): Promise<string[]> {
  const files = new Set<string>();
  const visited = new Set<string>();
  // What cannot be read here cannot be zipped either, and is the host's to report.
  const visitFolder = async (folder: string, ancestors: string[]): Promise<void> => {
    if (visited.has(folder)) return;
    visited.add(folder);
    const real = await realpath(folder).catch(() => undefined);
    if (real === undefined || ancestors.includes(real)) return;
    const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
    for (const entry of entries.filter(({ name }) => !SKIPPED_FOLDERS.has(name))) {
      const path = join(folder, entry.name);
      if (entry.isFile()) files.add(path);
      else await visit(path, [...ancestors, real]);
    }
  };
  const visit = async (path: string, ancestors: string[]): Promise<void> => {
    const kind = await stat(path).catch(() => undefined);
    if (kind?.isDirectory()) await visitFolder(path, ancestors);
    else if (kind) files.add(path);
  };
  for (const root of new Set(zips.flatMap(rootsOf))) await visit(root, []);
  return [...files].sort();
}
