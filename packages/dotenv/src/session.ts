import { resolve } from 'node:path';
import { defineConfig, listedPlugins, ownListing, UMBRELLA, valueAt, warnOnce } from '@stagekit/core/internal';
import type { CliOptions, EnvironmentPipeline, Log, Serverless } from '@stagekit/core/internal';
import { injectionFilter, type Withheld } from '@stagekit/envfile/internal';
import { section, type Config } from './config.js';
import { checkRequired, noticesOf, warningsOf } from './findings.js';
import { Loader, type Loaded } from './loader.js';
import { staleDefaults } from './stale-defaults.js';
import { DotenvSource } from './variable-source.js';

export interface Outcome {
  config: Config;
  loaded: Loaded;
  withheld: (name: string) => Withheld | 'deploy-time-only' | undefined;
  injected: string[];
}

/** The plugin's state for one run of the framework. */
export class Session {
  readonly serverless: Serverless;
  readonly loader: Loader;
  readonly source: DotenvSource;
  readonly readConfig: () => Config;
  readonly #log: Log;
  readonly #warn: (message: string) => void;

  constructor(serverless: Serverless, options: CliOptions, log: Log) {
    this.serverless = serverless;
    this.#log = log;
    this.#warn = warnOnce(log);
    this.loader = new Loader(serverless, options);
    this.source = new DotenvSource(serverless, this.loader, this.#warn);
    this.readConfig = defineConfig<Config>(serverless, log, section);
  }

  /** With the whole configuration resolved: loads the files if that had to wait, and warns. */
  settle(): Outcome {
    this.source.restoreGuardedText();
    const config = this.readConfig();
    const loaded = this.loader.load(config);
    const withheld = this.#isDeployTimeOnly() ? () => 'deploy-time-only' as const : injectionFilter(config);
    const injected = [...loaded.variables.keys()].filter((name) => withheld(name) === undefined);
    warningsOf(config, loaded, this.loader.stage, injected).forEach(this.#warn);
    const stale = staleDefaults(this.serverless, loaded, this.loader.stage);
    if (stale !== undefined) this.#warn(stale);
    return { config, loaded, withheld, injected };
  }

  /** The pipeline's load phase. */
  inject(pipeline: EnvironmentPipeline): void {
    const { config, loaded, injected } = this.settle();
    checkRequired(config, loaded);
    if (config.logging) {
      for (const notice of noticesOf(loaded, injected, this.#isDeployTimeOnly())) this.#log.notice(notice);
    }
    for (const file of loaded.files) pipeline.loadedFiles.add(resolve(this.serverless.serviceDir, file));
    for (const path of this.loader.namedFiles) pipeline.loadedFiles.add(path);
    if (injected.length === 0) return;
    const { provider } = this.serverless.service;
    for (const name of injected) pipeline.injectedNames.add(name);
    const values = injected.map((name): [string, unknown] => [name, loaded.variables.get(name)?.value]);
    provider.environment = { ...provider.environment, ...Object.fromEntries(values) };
  }

  /** Such a service's `.env` feeds `${env:…}` alone, and adding the umbrella must not start to ship it. */
  #isDeployTimeOnly(): boolean {
    const { service, configurationInput } = this.serverless;
    const viaUmbrella = ownListing(service, 'dotenv') === undefined && listedPlugins(service).includes(UMBRELLA);
    return viaUmbrella && Boolean(configurationInput.useDotenv) && valueAt(service.custom, 'dotenv') === undefined;
  }
}
