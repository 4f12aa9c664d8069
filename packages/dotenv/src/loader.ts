import { resolve } from 'node:path';
import { textOption, type CliOptions, type Serverless, type VariableRequest } from '@stagekit/core/internal';
import {
  candidateFiles,
  DEFAULT_ENVIRONMENT,
  environmentOfStage,
  loadEnv,
  requestedEnvironment,
} from '@stagekit/envfile/internal';
import type { FileSettings, LoadedEnv, Shell } from '@stagekit/envfile/internal';
import { resolveFileSettings, settledFileSettings } from './file-settings.js';
import { hostLoadedFile } from './host-loaded.js';
import { applied, applyVariables, restoreShell } from './process-env.js';

export interface Loaded extends LoadedEnv {
  settings: FileSettings;
  shell: Shell;
  /** process.env as the framework saw it when it resolved `${env:…}`. */
  seenByHost: Shell;
}

/** Loads a service's env files into process.env once, as soon as its options are known. */
export class Loader {
  /** The absolute paths of the files that `${dotenv(file):NAME}` read. */
  readonly namedFiles = new Set<string>();
  readonly #serverless: Serverless;
  readonly #options: CliOptions;
  #loaded: Loaded | undefined;

  constructor(serverless: Serverless, options: CliOptions) {
    this.#serverless = serverless;
    this.#options = options;
  }

  get stage(): string {
    return textOption(this.#options, 'stage') ?? this.#serverless.service.provider.stage ?? 'dev';
  }

  loadIfSettled(): Loaded | undefined {
    if (this.#loaded) return this.#loaded;
    const settings = settledFileSettings(this.#serverless.service.custom, this.#serverless.configurationFilename);
    return settings && this.load(settings);
  }

  async loadForVariable(request: VariableRequest): Promise<Loaded> {
    return this.#loaded ?? this.load(await resolveFileSettings(request, this.#serverless.configurationFilename));
  }

  load(settings: FileSettings): Loaded {
    if (this.#loaded) return this.#loaded;
    const { serviceDir: dir, configurationInput } = this.#serverless;
    const seenByHost = { ...process.env };
    const original = restoreShell();
    const host = configurationInput.useDotenv ? hostLoadedFile(dir, this.stage, original) : undefined;
    const environment = this.#environment(settings, host?.isExported ? host.shell : original);
    // A file that the framework loaded and we do not keeps the shell's strength, as with the replaced plugin.
    const isLayered = candidateFiles(settings, environment).some((file) => resolve(dir, file) === host?.path);
    const shell = host && (host.isExported || isLayered) ? host.shell : original;
    const loaded = loadEnv({ dir, settings, environment, shell });
    applyVariables(loaded.variables, shell, original);
    return (this.#loaded = { ...loaded, settings, shell, seenByHost });
  }

  #environment(settings: FileSettings, shell: Shell): string {
    const { serviceDir, configurationFilename, service } = this.#serverless;
    const { env, stage } = this.#options;
    const requested = applied.earlyEnvironment ?? requestedEnvironment({ nodeEnv: shell.NODE_ENV, env, stage });
    if (requested !== undefined) return requested;
    const environment = environmentOfStage(serviceDir, settings, service.provider.stage);
    if (environment !== 'dev' || settings.path) return environment;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a service with .env.dev reads itself again
    const { isStageWritten } = require('./written-stage.js') as typeof import('./written-stage.js');
    return isStageWritten(serviceDir, configurationFilename) ? environment : DEFAULT_ENVIRONMENT;
  }
}
