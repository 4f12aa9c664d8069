// With `useDotenv: true` the framework has put one file into process.env before any plugin loads. Left there, its
// values would pass for the shell's and beat stronger files.
import { join } from 'node:path';
import { frameworkFileName, readEnvFile, type FrameworkFile, type Shell } from '@stagekit/envfile/internal';

export interface HostFile {
  file: FrameworkFile;
  /** The shell without the names that the framework set from this file. */
  shellWithout: Shell;
}

function isHostReading(
  seen: string | undefined,
  written: string,
  lookUp: (name: string) => string | undefined,
): boolean {
  if (seen === written || !written.includes('$')) return seen === written;
  const hosts =
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- most files have no `$`
    require('@stagekit/envfile/internal/host-expansion') as typeof import('@stagekit/envfile/internal/host-expansion');
  return seen === hosts.expandAsFramework(written, lookUp) || seen === hosts.expandAsOsls(written, lookUp);
}

const MOST_PASSES = 5;

/** The names that hold what the framework makes of the file. That depends on which of the others are the shell's. */
function namesFromFile(written: Map<string, string>, env: Shell): Set<string> {
  const names = new Set(written.keys());
  for (let pass = 0, isSettled = false; !isSettled && pass < MOST_PASSES; pass += 1) {
    isSettled = true;
    for (const [name, value] of written) {
      const lookUp = (other: string): string | undefined =>
        other === name ? undefined : names.has(other) ? written.get(other) : env[other];
      const isFromFile = isHostReading(env[name], value, lookUp);
      isSettled &&= isFromFile === names.has(name);
      if (isFromFile) names.add(name);
      else names.delete(name);
    }
  }
  return names;
}

/** A shell value that equals the file's cannot be told from it, and counts as the file's. */
export function hostLoadedFile(dir: string, stage: string, env: Shell): HostFile | undefined {
  const name = frameworkFileName(dir, stage);
  const file = name === undefined ? undefined : readEnvFile(join(dir, name), name);
  if (name === undefined || file === undefined) return undefined;
  const fromFile = namesFromFile(new Map(file.entries.map((entry) => [entry.name, entry.value])), env);
  const shellWithout = Object.fromEntries(Object.entries(env).filter(([key]) => !fromFile.has(key)));
  return { file: { path: join(dir, name), isExported: file.isExported, shell: env }, shellWithout };
}
