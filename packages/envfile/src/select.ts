// Which environment a run is in, and which files belong to it.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';

type Paths = string | string[];

/** The options of `custom.dotenv` that decide what is read. */
export interface FileSettings {
  path?: Paths | Record<string, Paths>;
  basePath?: string;
  dotenvParser?: string;
  variableExpansion?: boolean;
}
export const FILE_SETTINGS = ['path', 'basePath', 'dotenvParser', 'variableExpansion'] as const;

export const DEFAULT_ENVIRONMENT = 'development';

const canonical = (name: string): string => (name === 'dev' ? DEFAULT_ENVIRONMENT : name);
export const isSameEnvironment = (one: string, other: string): boolean => canonical(one) === canonical(other);

/** Not a folder: `.env` is also a common name for a Python virtual environment. A pipe counts, for secret managers. */
export function isPresent(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isDirectory() === false;
  } catch {
    return false;
  }
}

/** Code may be imported by a handler, and an encrypted file is meant to ship. */
export const isCodeOrSealed = (name: string): boolean => /\.([cm]?[jt]sx?|py|rb|html?|css|enc|vault)$/.test(name);

export const looksLikeEnvFile = (name: string): boolean =>
  /^\.env[_ -]|\.env([.~]|$)/.test(name) && !isCodeOrSealed(name);

/** One person's file, such as `.env.local` or `.env.prod.local`, as opposed to one that the team shares. */
export const isPersonalFile = (name: string): boolean => name.endsWith('.local');

/** The files that belong to this environment alone, strongest first; they need not exist. */
export function ownFiles({ path, basePath = '' }: FileSettings, environment: string): string[] {
  if (!path) return [`${basePath}.env.${environment}.local`, `${basePath}.env.${environment}`];
  if (typeof path === 'string' || Array.isArray(path)) return [];
  const keys = Object.keys(path);
  const key = keys.find((one) => one === environment) ?? keys.find((one) => isSameEnvironment(one, environment));
  return key === undefined ? [] : [path[key] ?? []].flat();
}

/** Every file to look for, strongest first. */
export function candidateFiles(settings: FileSettings, environment: string): string[] {
  const { path, basePath = '' } = settings;
  if (path) return typeof path === 'string' || Array.isArray(path) ? [path].flat() : ownFiles(settings, environment);
  // Tests should come out the same on every machine.
  const local = environment === 'test' ? [] : [`${basePath}.env.local`];
  return [...ownFiles(settings, environment), ...local, `${basePath}.env`];
}

export interface EnvironmentHints {
  nodeEnv?: string;
  /** `--env`. A NAME=value pair belongs to `invoke local`, and is passed over. */
  env?: unknown;
  stage?: unknown;
}

/** The environment that the shell or the command line asks for, if any. */
export function requestedEnvironment({ nodeEnv, env, stage }: EnvironmentHints): string | undefined {
  return [nodeEnv, env, stage].flat().find((one): one is string => typeof one === 'string' && /^[^=]+$/.test(one));
}

/** The environment when none is asked for: `provider.stage` if it has a file, else `development`. */
export function environmentOfStage(dir: string, settings: FileSettings, stage: unknown): string {
  const hasFile = (name: string): boolean =>
    ownFiles(settings, name).some((file) => Boolean(settings.path) || isPresent(resolve(dir, file)));
  if (typeof stage !== 'string' || !hasFile(stage)) return DEFAULT_ENVIRONMENT;
  return stage === 'dev' && hasFile(DEFAULT_ENVIRONMENT) ? DEFAULT_ENVIRONMENT : stage;
}
