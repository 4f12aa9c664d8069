// What a load should tell the user, and what should stop the run.
import { resolve } from 'node:path';
import { bulleted, didYouMean, StagekitError, valueAt, type Serverless } from '@stagekit/core/internal';
import { firstNames } from '@stagekit/core/internal/util/lists';
import { DEFAULT_ENVIRONMENT, describePlace, isPresent, isSameEnvironment } from '@stagekit/envfile/internal';
import { ownFiles, unmatchedIn } from '@stagekit/envfile/internal';
import type { Config } from './config.js';
import type { Loaded } from './loader.js';
import type { Outcome } from './session.js';

const LAMBDA_NAME = /^[a-zA-Z]\w+$/;

export const listed = (names: readonly string[]): string => firstNames(names, 20);

const lookedFor = ({ candidates, environment }: Loaded): string =>
  candidates.length > 0
    ? `there is no ${candidates.join(' or ')}`
    : `custom.dotenv.path has no entry for the environment "${environment}"`;

export function checkRequired({ required }: Config, loaded: Loaded): void {
  const faults = required.env
    .filter((name) => !loaded.variables.get(name)?.value && !process.env[name])
    .map((name) => `${name} has no value. Set it in an env file or the shell, or take it out of required.env.`);
  if (required.file && loaded.files.length === 0) {
    const reason = loaded.exported.length > 0 ? `export-env wrote ${listed(loaded.exported)}` : lookedFor(loaded);
    faults.unshift(`No env file was loaded: ${reason}. Add one, or turn required.file off.`);
  }
  if (faults.length > 0)
    throw new StagekitError('DOTENV_REQUIRED', bulleted('custom.dotenv.required is not met:', faults));
}

function idleBasePath({ path, basePath }: Config, loaded: Loaded): string | undefined {
  if (path || !basePath || loaded.files.length + loaded.exported.length > 0) return undefined;
  const hint = /[/\\]$/.test(basePath) ? '' : ` It is a prefix, so a folder needs its last slash: "${basePath}/".`;
  return `custom.dotenv.basePath finds no file: ${lookedFor(loaded)}.${hint}`;
}

function idleNames({ include, exclude, schema }: Config, { variables }: Loaded): string | undefined {
  const setting = include === '*' ? 'exclude' : 'include';
  // With nothing loaded there is nothing to hold back, as on a machine that sets everything in its shell.
  if (setting === 'exclude' && variables.size === 0) return undefined;
  // A declared name is no slip of the pen, though its file may be on another machine.
  const known = new Set([...variables.keys(), ...Object.keys(schema ?? {})]);
  const idle = unmatchedIn(setting === 'exclude' ? exclude : include, known);
  if (idle.length === 0) return undefined;
  const hint = didYouMean(idle[0] ?? '', variables.keys());
  return `custom.dotenv.${setting} has ${listed(idle)}, which no loaded env file sets.${hint}`;
}

/** The framework's default stage is "dev", and the default environment is "development", which has other files. */
export function passedOverWarning({ environment, settings }: Loaded, stage: string, dir: string): string | undefined {
  if (stage !== 'dev' || environment !== DEFAULT_ENVIRONMENT || settings.path) return undefined;
  const presentOf = (name: string): string[] => ownFiles(settings, name).filter((one) => isPresent(resolve(dir, one)));
  const passedOver = presentOf(stage);
  if (passedOver.length === 0 || presentOf(environment).length > 0) return undefined;
  return (
    `${listed(passedOver)} was not loaded, because the environment is "${environment}". ` +
    'To load it, write "stage: dev" under provider, or pass --stage dev.'
  );
}

/** Names each value of `provider.environment` that an env file would have changed. */
export function clashWarning({ loaded, withheld }: Outcome, serverless: Serverless): string | undefined {
  const written = serverless.service.provider.environment;
  const clashes = [...loaded.variables]
    .filter(([name, { value }]) => withheld(name) === 'written' && String(valueAt(written, name)) !== value)
    .map(([name, { source }]) => `${name} (${source === 'shell' ? 'the shell' : describePlace(source)})`);
  if (clashes.length === 0) return undefined;
  return (
    `provider.environment keeps its own value for ${listed(clashes)}. ` +
    `To let the env files win, put "dotenv: {}" under custom in ${serverless.configurationFilename}.`
  );
}

export function warningsOf(config: Config, loaded: Loaded, stage: string, injected: string[]): string[] {
  const { environment, settings, files, exported } = loaded;
  const foreign = isSameEnvironment(environment, stage)
    ? []
    : ownFiles(settings, environment).filter((one) => files.includes(one));
  const refused = injected.filter((name) => !LAMBDA_NAME.test(name));
  const warnings = [
    config.path && config.basePath && 'custom.dotenv.basePath is ignored, because path is set.',
    config.include !== '*' && config.exclude.length > 0 && 'custom.dotenv.exclude is ignored, because include is set.',
    config.path && files.length + exported.length === 0 && `No env file was loaded: ${lookedFor(loaded)}.`,
    idleBasePath(config, loaded),
    idleNames(config, loaded),
    foreign.length > 0 &&
      `The stage is "${stage}", but ${listed(foreign)} of the environment "${environment}" was loaded. ` +
        'NODE_ENV, then --env, then --stage choose the environment.',
    refused.length > 0 &&
      `Lambda refuses the name of ${listed(refused)}: a name is a letter and at least one more letter, digit or ` +
        'underscore. Rename it, or list it in custom.dotenv.exclude.',
  ];
  return [...loaded.warnings, ...warnings.filter((one): one is string => typeof one === 'string' && one !== '')];
}

export function noticesOf(
  { files, exported, variables }: Loaded,
  injected: string[],
  isDeployTimeOnly: boolean,
): string[] {
  const notices = exported.map((file) => `${file} is not loaded, because export-env wrote it.`);
  if (files.length === 0) return injected.length > 0 ? [...notices, `Functions get ${listed(injected)}.`] : notices;
  const count = `${variables.size} variable${variables.size === 1 ? '' : 's'}`;
  const given = isDeployTimeOnly
    ? 'none, as this service has useDotenv and no custom.dotenv. To inject them, set custom.dotenv.include to "*" or a list of names'
    : listed(injected) || 'none';
  return [...notices, `Loaded ${count} from ${files.join(', ')}. Functions get ${given}.`];
}
