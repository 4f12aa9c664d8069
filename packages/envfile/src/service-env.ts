// Which env files apply to a service, and what becomes of their variables. The plugin, the early loader, the config
// library and the doctor each gather these facts in their own way, and all decide here.
import { resolve } from 'node:path';
import type { Shell } from './layer.js';
import { loadEnv, type LoadedEnv } from './load.js';
import { candidateFiles, environmentOfStage, isPresent, requestedEnvironment, type FileSettings } from './select.js';

/** What `useDotenv: true` has made the framework load. */
export interface FrameworkFile {
  path: string;
  isExported: boolean;
  /** The shell with this file's variables added. */
  shell: Shell;
}

export interface RunFacts {
  /** Without anything that came from an env file. */
  shell: Shell;
  flags: { env?: unknown; stage?: unknown };
  frameworkFile?: FrameworkFile;
}

export interface ServiceFacts extends RunFacts {
  dir: string;
  settings: FileSettings;
  /** `provider.stage`, if the user wrote it. It matters only when `environmentAskedFor` gives none. */
  writtenStage?: unknown;
}

/** The one file that `useDotenv: true` loads. */
export const frameworkFileName = (dir: string, stage: string): string | undefined =>
  [`.env.${stage}`, '.env'].find((name) => isPresent(resolve(dir, name)));

export function environmentAskedFor({ shell, flags, frameworkFile }: RunFacts): string | undefined {
  // An exported file is a result, and must not choose the next run's files.
  const seen = frameworkFile && !frameworkFile.isExported ? frameworkFile.shell : shell;
  return requestedEnvironment({ nodeEnv: seen.NODE_ENV, ...flags });
}

/** `shell` is what the files were laid under. */
export function loadServiceEnv(facts: ServiceFacts): LoadedEnv & { shell: Shell } {
  const { dir, settings, frameworkFile, writtenStage } = facts;
  const environment = environmentAskedFor(facts) ?? environmentOfStage(dir, settings, writtenStage);
  const isOurs = ({ path, isExported }: FrameworkFile): boolean =>
    isExported || candidateFiles(settings, environment).some((file) => resolve(dir, file) === path);
  // A file that the framework loaded and we do not keeps the shell's strength, as with the replaced plugin.
  const shell = frameworkFile && !isOurs(frameworkFile) ? frameworkFile.shell : facts.shell;
  return { ...loadEnv({ dir, settings, environment, shell }), shell };
}

/**
 * What the files' variables do to `provider.environment`.
 * Adding the umbrella must not change what a service wrote, so without `custom.dotenv` they only `fill` in. With
 * `useDotenv` as well, the `.env` is meant for `${env:…}` and is not shipped at all.
 */
export type Injection = 'override' | 'fill' | 'none';

export function injectionOf(service: { isByUmbrella: boolean; hasSettings: boolean; useDotenv: unknown }): Injection {
  if (!service.isByUmbrella || service.hasSettings) return 'override';
  return service.useDotenv ? 'none' : 'fill';
}

/** Whether a value of `provider.environment` stays, although an env file has its name. */
export const isKeptAsWritten = (injection: Injection, written: unknown): boolean =>
  injection === 'fill' && written !== undefined && written !== null;
