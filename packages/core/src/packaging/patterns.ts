import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { PackageSettings, Serverless } from '../host/types.js';

/** A file's path as patterns see it: from the zip's folder, with forward slashes. */
const patternPath = (folder: string, file: string): string => relative(folder, file).split(sep).join('/');

// Brackets escape, because the host turns backslashes into slashes on Windows.
const literally = (path: string): string => path.replace(/[*?[\](){}+@|]/g, '[$&]');

const patternsOf = (settings?: PackageSettings): string[] => [
  ...(settings?.include ?? []),
  ...(settings?.patterns ?? []),
];

function append(holder: { package?: PackageSettings }, patterns: string[]): void {
  if (patterns.length === 0) return;
  holder.package ??= {};
  holder.package.patterns = [...(holder.package.patterns ?? []), ...patterns];
}

/** The host drops a pattern that it has seen before, so one that must come later is spelt differently. */
const LATER = './';

const functionsWithPatterns = ({ service }: Serverless): { package?: PackageSettings }[] =>
  Object.values(service.functions).filter((definition) => patternsOf(definition.package).length > 0);

/**
 * Keeps files out of the service's, the functions' and the layers' zips, whatever their patterns take in.
 * `isWanted` spares a file in one zip, given its path there and that zip's patterns. Returns the files that no zip wants.
 */
export function keepOutOfZips(
  serverless: Serverless,
  files: readonly string[],
  isWanted: (path: string, patterns: string[]) => boolean = () => false,
): string[] {
  const { service, serviceDir } = serverless;
  const unwanted = new Set(files);
  const servicePatterns = patternsOf(service.package);
  const exclude = (holder: { package?: PackageSettings }, folder: string, candidates: readonly string[]): void => {
    const patterns = holder === service ? servicePatterns : [...servicePatterns, ...patternsOf(holder.package)];
    const exclusions = candidates.flatMap((file) => {
      const path = patternPath(folder, resolve(serviceDir, file));
      if (!isWanted(path, patterns)) return `!${holder === service ? '' : LATER}${literally(path)}`;
      unwanted.delete(file);
      return [];
    });
    append(holder, exclusions);
  };
  exclude(service, serviceDir, files);
  for (const definition of functionsWithPatterns(serverless)) exclude(definition, serviceDir, files);
  for (const layer of Object.values(service.layers ?? {})) {
    if (layer.path === undefined) continue;
    const folder = resolve(serviceDir, layer.path);
    const inside = files.filter((file) => {
      const path = patternPath(folder, resolve(serviceDir, file));
      return !path.startsWith('../') && !isAbsolute(path);
    });
    exclude(layer, folder, inside);
  }
  return [...unwanted];
}

/** Puts files into the service's and the functions' zips, whatever their patterns leave out. */
export function packIntoZips(serverless: Serverless, files: readonly string[]): void {
  const { service, serviceDir } = serverless;
  const patterns = files.map((file) => literally(patternPath(serviceDir, resolve(serviceDir, file))));
  for (const definition of functionsWithPatterns(serverless)) {
    append(
      definition,
      patterns.map((pattern) => LATER + pattern),
    );
  }
  append(service, patterns);
}
