import { resolve } from 'node:path';
import {
  activationOf,
  defineConfig,
  environmentPipeline,
  pluginChoiceOf,
  valueAt,
  warnOnce,
} from '@stagekit/core/internal';
import type { CliOptions, Consumer, EnvironmentPipeline, Log, Serverless } from '@stagekit/core/internal';
import { injectionFilter, injectionOf, isKeptAsWritten, isSameEnvironment } from '@stagekit/envfile/internal';
import type { Injection, Withheld } from '@stagekit/envfile/internal';
import { mayUseSource } from '@stagekit/core/internal/host/written-text';
import { withDeclared } from '@stagekit/envfile/internal/declared';
import { loadingSection, type Config } from './config.js';
import { checkRequired, clashWarning, noticesOf, passedOverWarning, warningsOf } from './findings.js';
import { Loader, type Loaded } from './loader.js';
import type { WithoutStandIns } from './stand-ins.js';
import { DotenvSource } from './variable-source.js';

export interface Outcome {
  config: Config;
  /** `custom.dotenv.schema`, as it is written. */
  schema: unknown;
  /** With the variables that the schema adds. */
  loaded: Loaded;
  withheld: (name: string) => Withheld | 'deploy-time-only' | 'written' | 'stand-in' | undefined;
  injected: string[];
}

/** The plugin's state for one run of the framework. */
export class Session {
  readonly serverless: Serverless;
  readonly pipeline: EnvironmentPipeline;
  readonly loader: Loader;
  readonly source: DotenvSource;
  readonly readConfig: () => Config;
  readonly warn: (message: string) => void;
  readonly #log: Log;
  #injected: Outcome | undefined;
  #isChecked = false;

  constructor(serverless: Serverless, options: CliOptions, log: Log) {
    this.serverless = serverless;
    this.pipeline = environmentPipeline(serverless, log);
    this.#log = log;
    this.warn = warnOnce(log);
    this.loader = new Loader(serverless, options);
    this.source = new DotenvSource(serverless, this.loader, this.warn);
    this.readConfig = defineConfig<Config>(serverless, log, loadingSection);
  }

  /** With the whole configuration resolved: loads the files if that had to wait, and warns. */
  settle(): Outcome {
    this.source.restoreGuardedText();
    const config = this.readConfig();
    const fromFiles = this.loader.load(config);
    const { custom, provider, functions } = this.serverless.service;
    const schema = valueAt(custom, 'dotenv', 'schema') ?? undefined;
    const written = {
      provider: provider.environment,
      functions: Object.values(functions).map(({ environment }) => environment),
    };
    const declared = { ...fromFiles, variables: withDeclared(fromFiles, schema, written) };
    const byRules = this.#filter(config);
    const shipping = this.#withoutStandIns(declared, byRules);
    const loaded = { ...declared, variables: shipping?.variables ?? declared.variables };
    const withheld: Outcome['withheld'] = (name) => (shipping?.standIns.includes(name) ? 'stand-in' : byRules(name));
    const injected = [...loaded.variables.keys()].filter((name) => withheld(name) === undefined);
    const outcome = { config, schema, loaded, withheld, injected };
    const warnings = [
      ...warningsOf(config, loaded, this.loader.stage, injected),
      passedOverWarning(loaded, this.loader.stage, this.serverless.serviceDir),
      clashWarning(outcome, this.serverless),
      this.#staleDefaults(fromFiles),
      ...(shipping?.warnings ?? []),
    ];
    for (const warning of warnings) if (warning !== undefined) this.warn(warning);
    return outcome;
  }

  /** The pipeline's load phase. */
  inject(): void {
    const { pipeline } = this;
    this.#injected = this.settle();
    const { config, loaded, injected } = this.#injected;
    checkRequired(config, loaded);
    if (config.logging) {
      for (const notice of noticesOf(loaded, injected, this.#injection() === 'none')) this.#log.notice(notice);
    }
    for (const file of loaded.files) pipeline.loadedFiles.add(resolve(this.serverless.serviceDir, file));
    for (const path of this.loader.namedFiles) pipeline.loadedFiles.add(path);
    if (injected.length === 0) return;
    const { provider } = this.serverless.service;
    for (const name of injected) pipeline.injectedNames.add(name);
    const values = injected.map((name): [string, unknown] => [name, loaded.variables.get(name)?.value]);
    provider.environment = { ...provider.environment, ...Object.fromEntries(values) };
  }

  /** The pipeline's check. It runs once, since afterwards the service holds ciphertext and resolved values. */
  async check(consumer: Consumer): Promise<void> {
    const outcome = this.#injected;
    if (outcome?.schema === undefined || this.#isChecked) return;
    this.#isChecked = true;
    const { checkService } = await import('./schema/check-service.js');
    checkService(this, outcome, consumer === 'package' || consumer === 'deploy function');
  }

  /** For the commands that ship the environment. */
  async warnOfLocalValues(): Promise<void> {
    if (!this.#injected || isSameEnvironment(this.loader.stage, 'dev')) return;
    const { shippedLocalValues } = await import('./local-values.js');
    const warning = shippedLocalValues(this.serverless, this.#injected.loaded, this.#injected.injected);
    if (warning !== undefined) this.warn(warning);
  }

  #injection(): Injection {
    const { service, configurationInput } = this.serverless;
    return injectionOf({
      isByUmbrella: activationOf(pluginChoiceOf(service), 'dotenv') === 'umbrella',
      hasSettings: valueAt(service.custom, 'dotenv') !== undefined,
      useDotenv: configurationInput.useDotenv,
    });
  }

  #filter(config: Config): Outcome['withheld'] {
    const injection = this.#injection();
    if (injection === 'none') return () => 'deploy-time-only';
    const bySettings = injectionFilter(config);
    const written = { ...this.serverless.service.provider.environment };
    const standInNames = new Set(this.pipeline.secrets?.standInNames());
    return (name) => {
      if (standInNames.has(name)) return 'stand-in';
      return bySettings(name) ?? (isKeptAsWritten(injection, valueAt(written, name)) ? 'written' : undefined);
    };
  }

  #withoutStandIns(loaded: Loaded, withheld: Outcome['withheld']): WithoutStandIns | undefined {
    const replaceable = this.pipeline.secrets?.replaceableNames() ?? [];
    const names = replaceable.filter((name) => loaded.variables.has(name) && withheld(name) === undefined);
    if (names.length === 0) return undefined;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- few services need it, and this cannot wait
    const { withoutStandIns } = require('./stand-ins.js') as typeof import('./stand-ins.js');
    return withoutStandIns(this.serverless, loaded, names);
  }

  #staleDefaults({ variables, seenByHost }: Loaded): string | undefined {
    const lateNames = new Set([...variables.keys()].filter((name) => !Object.hasOwn(seenByHost, name)));
    if (lateNames.size === 0 || !mayUseSource(this.serverless, 'env')) return undefined;
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- it reads the configuration again
    const { staleDefaults } = require('./stale-defaults.js') as typeof import('./stale-defaults.js');
    return staleDefaults(this.serverless, lateNames);
  }
}
