// What a command works on: a folder, a stage and a region.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { StagekitError, warnOnce } from '@stagekit/core/internal';
import { libraryAwsOptions, type AwsOptions } from '@stagekit/core/internal/aws';
import { sharedCredentials } from './aws/credentials.js';
import { Catalog } from './definition/catalog.js';
import type { Definition } from './definition/definition.js';
import { masked, readEnvironment, type Environment, type Secrets } from './environment.js';
import type { Options, Values } from './types.js';

export interface Project {
  dir: string;
  stage: string;
  region: string;
  aws: AwsOptions;
  environment: Environment;
  /** Every variable that has been read so far. */
  secrets: Secrets;
  catalog: Catalog;
  options: Values;
  signal?: AbortSignal;
  isCommandLine?: boolean;
  hasDefinition: boolean;
  definition: () => Promise<Definition>;
  log: (line: string) => void;
  warn: (message: string) => void;
}

function checked(option: string, value: unknown, pattern: RegExp, rule: string): string {
  if (typeof value === 'string' && pattern.test(value)) return value;
  throw new StagekitError('INVALID_OPTION', `--${option} must be ${rule}.`);
}

export function openProject({
  projectPath = '.',
  serverlessFileObject,
  log = console.log,
  signal,
  ...options
}: Options): Project {
  const dir = resolve(projectPath);
  if (!statSync(dir, { throwIfNoEntry: false })?.isDirectory())
    throw new StagekitError('INVALID_OPTION', `${dir} is no folder.`);
  const stage = checked('stage', options.stage ?? 'dev', /^[a-z\d][\w-]{0,63}$/i, 'up to 64 letters, digits, _ and -');
  const environment = readEnvironment(dir, stage);
  const named =
    options.region ?? ['AWS_REGION', 'AWS_DEFAULT_REGION'].map(environment.get).find(Boolean) ?? 'us-east-1';
  const region = checked('region', named, /^[a-z]+(-[a-z]+)+-\d+$/, 'a region such as eu-west-1');
  const profile = options.profile === undefined ? undefined : checked('profile', options.profile, /./, 'a name');
  const secrets: Secrets = new Map();
  const warn = warnOnce({ warning: (message) => console.warn(`Warning: ${masked(message, secrets)}`) });
  environment.warnings.forEach(warn);
  const catalog = new Catalog(dir, warn, serverlessFileObject);
  const aws = { ...libraryAwsOptions('components', region), ...(profile !== undefined && { profile }) };
  return {
    dir,
    stage,
    region,
    aws: { ...aws, credentials: sharedCredentials(aws) },
    environment,
    secrets,
    catalog,
    options: { ...options, stage, region },
    signal,
    hasDefinition: catalog.hasRoot(),
    definition: () => catalog.root(),
    log,
    warn,
  };
}
