import { join } from 'node:path';
import { textOption, type CliOptions, type Serverless, type VariableRequest } from '@stagekit/core/internal';
import { environmentAskedFor, isPresent, loadServiceEnv, ownFiles } from '@stagekit/envfile/internal';
import type { FileSettings, LoadedEnv, RunFacts, Shell } from '@stagekit/envfile/internal';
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
  readonly #warnings: string[] = [];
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
    const { env, stage } = this.#options;
    const run: RunFacts = {
      shell: host?.shellWithout ?? original,
      // The early loader has chosen, and `${env:…}` holds that choice already.
      flags: { env: applied.earlyEnvironment ?? env, stage },
      frameworkFile: host?.file,
    };
    const writtenStage = environmentAskedFor(run) === undefined ? this.#writtenStage(settings) : undefined;
    const loaded = loadServiceEnv({ ...run, dir, settings, writtenStage });
    applyVariables(loaded.variables, loaded.shell, original);
    this.#loaded = { ...loaded, warnings: [...this.#warnings, ...loaded.warnings], settings, seenByHost };
    return this.#loaded;
  }

  /** The framework fills in `dev` before plugins load, so only the files can tell whether a user wrote it. */
  #writtenStage(settings: FileSettings): string | undefined {
    const { serviceDir, service } = this.#serverless;
    const { stage } = service.provider;
    if (stage !== 'dev' || settings.path || this.#serverless.isHeadless) return stage;
    const file = ownFiles(settings, stage).find((one) => isPresent(join(serviceDir, one)));
    if (file === undefined) return undefined;
    const host =
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a service with .env.dev reads itself again
      require('@stagekit/core/internal/host/written') as typeof import('@stagekit/core/internal/host/written');
    const { value } = new host.WrittenService(this.#serverless).at(['provider', 'stage']);
    if (value === host.UNKNOWN) {
      this.#warnings.push(
        `${file} is not loaded: provider comes from a function, which hides its stage. Pass --stage dev.`,
      );
    }
    return typeof value === 'string' ? stage : undefined;
  }
}
