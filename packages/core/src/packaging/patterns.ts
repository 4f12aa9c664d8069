// Changing what goes into the zips, through the patterns that the framework and most bundlers read.
import { posix, resolve } from 'node:path';
import picomatch from 'picomatch';
import type { Serverless } from '../host/types.js';
import { patternPath, reachOf, zipsOf, type Zip } from './zips.js';

// Brackets escape, because the host turns backslashes into slashes on Windows.
const literally = (path: string): string => path.replace(/[*?[\](){}+@|]/g, '[$&]');

/** The host drops a pattern that it has seen before, so one that must come later is spelt differently. */
const spelling = ({ kind }: Zip, pattern: string): string => (kind === 'service' ? pattern : `./${pattern}`);

function append({ holder }: Zip, patterns: string[]): void {
  if (patterns.length === 0) return;
  holder.package ??= {};
  holder.package.patterns = [...(holder.package.patterns ?? []), ...patterns];
}

/** A pattern names a file when it spells out its name, or asks for env files; `src/**` merely takes one in. */
export function isNamedBy(path: string, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => {
    if (pattern.startsWith('!')) return false;
    const lastPart = posix.basename(pattern);
    const isSpecific = lastPart.includes('.env') || !/[*?]/.test(lastPart);
    return isSpecific && picomatch.isMatch(path, pattern, { dot: true });
  });
}

/**
 * Keeps files out of the service's, the functions' and the layers' zips, whatever their patterns take in.
 * `isWanted` spares a file in one zip, given its path there and that zip's patterns. Returns the files that no zip wants.
 */
export function keepOutOfZips(
  serverless: Serverless,
  files: readonly string[],
  isWanted: (path: string, patterns: string[], file: string) => boolean = () => false,
): string[] {
  const unwanted = new Set(files);
  for (const zip of zipsOf(serverless)) {
    const isInReach = reachOf(zip);
    const exclusions: string[] = [];
    for (const file of files) {
      const absolute = resolve(serverless.serviceDir, file);
      const path = patternPath(zip.folder, absolute);
      if (!isInReach(absolute)) continue;
      if (isWanted(path, zip.patterns, file)) unwanted.delete(file);
      else exclusions.push(`!${spelling(zip, literally(path))}`);
    }
    append(zip, exclusions);
  }
  return [...unwanted];
}

/** Keeps a folder of the service out of every zip, with whatever is put there later. */
export function keepFolderOutOfZips(serverless: Serverless, folder: string): void {
  for (const zip of zipsOf(serverless).filter((one) => reachOf(one)(folder))) {
    append(zip, [`!${spelling(zip, literally(patternPath(zip.folder, folder)))}/**`]);
  }
}

/** Puts files into the service's and the functions' zips, whatever their patterns leave out. */
export function packIntoZips(serverless: Serverless, files: readonly string[]): void {
  const { serviceDir } = serverless;
  const patterns = files.map((file) => literally(patternPath(serviceDir, resolve(serviceDir, file))));
  for (const zip of zipsOf(serverless).filter(({ kind }) => kind !== 'layer')) {
    append(
      zip,
      patterns.map((pattern) => spelling(zip, pattern)),
    );
  }
}
