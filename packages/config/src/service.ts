// One reading of a service: its file, its sources and its resolver.
import { isRecord, valueAt, warnOnce } from '@stagekit/core/internal';
import { unguard } from '@stagekit/envfile/internal/source';
import { EnvFiles, isEarlyLoader } from './env-files.js';
import { applyForce } from './force.js';
import { functionVariableNames } from './functions.js';
import { mergedSection } from './merge.js';
import type { Configuration, CustomSource, Options, ResolveOptions } from './options.js';
import { ScriptScope } from './script-scope.js';
import { findServiceFile, readServiceFile, type ServiceFile } from './service-file.js';
import { customSource } from './sources/custom.js';
import { fileSource } from './sources/file.js';
import { localSources } from './sources/local.js';
import { remoteSources } from './sources/remote.js';
import { Resolver, type Mode } from './variables/resolver.js';
import { unlessFailed, type Steps } from './variables/scheduler.js';
import type { Source } from './variables/source.js';

const MERGED_SECTIONS = ['functions', 'resources'];

const printWarning = (message: string): void => void process.stderr.write(`Warning: ${message}\n`);

export class Service {
  readonly file: ServiceFile;
  readonly options: Options;
  readonly resolver: Resolver;
  readonly envFiles: EnvFiles;
  readonly warn: (message: string) => void;
  hasEarlyLoader = false;
  readonly #sources = new Map<string, Source>();
  readonly #given: ResolveOptions;
  readonly #scripts: ScriptScope;

  constructor(given: ResolveOptions, mode: Mode, { mayAskAws = true } = {}) {
    const options = Object.fromEntries(Object.entries(given.options ?? {}).filter(([, value]) => value !== undefined));
    const sources = this.#sources;
    this.#given = given;
    this.options = options;
    this.warn = warnOnce({ warning: given.warn ?? printWarning });
    this.file = findServiceFile(given.cwd ?? '.', given.path);
    this.resolver = new Resolver(this.file.name, sources, mode);
    const { dir } = this.file;
    const shell = { ...(given.env ?? process.env) };
    // What a script sets before the env files are loaded counts as the shell's, as in the framework.
    this.#scripts = new ScriptScope(dir, shell);
    this.envFiles = new EnvFiles({ dir, options, shell, resolver: this.resolver, warn: this.warn });
    const builtIn: Record<string, Source> = {
      ...localSources(options),
      ...remoteSources(options, () => this.envFiles.whole, mayAskAws),
      env: (request) => this.envFiles.env(request),
      dotenv: (request) => this.envFiles.dotenv(request),
      file: fileSource({ dir, options, inEnvironment: (run) => this.#scripts.run(run) }),
    };
    for (const [name, source] of Object.entries(builtIn)) sources.set(name, source);
    this.addSources(given.sources ?? {});
  }

  addSources(sources: Record<string, CustomSource>): void {
    for (const [name, source] of Object.entries(sources)) {
      this.#sources.set(name, customSource(name, source, this.options, this.file.dir));
    }
  }

  /** Reads the file and the env files, and then does the job. */
  *open<Result>(job: (service: Service) => Steps<Result>): Steps<Result> {
    const written = yield* readServiceFile(this.file, this.resolver, (run) => this.#scripts.run(run));
    applyForce(written, this.#given.force);
    const hasEarlyLoader = (this.hasEarlyLoader = isEarlyLoader(written.useDotenv));
    // The real one would fill process.env, and gives null too.
    this.resolver.load(hasEarlyLoader ? { ...written, useDotenv: null } : written);
    // What fails here is reported later, with all the other faults.
    yield* unlessFailed(this.envFiles.load(hasEarlyLoader));
    this.#scripts.env = { ...this.#scripts.env, ...this.envFiles.early };
    return yield* job(this);
  }

  /** The resolved value at a path, as a copy that the caller may change. */
  *value(...path: string[]): Steps<unknown> {
    const holder = { value: structuredClone(yield* this.resolver.property(...path)) };
    unguard(holder);
    return holder.value;
  }

  /** `functions` or `resources` as one map. */
  *section(key: string): Steps<unknown> {
    return mergedSection(yield* this.value(key), key, this.file.name);
  }

  /** `provider.environment` with what the dotenv plugin adds to it. */
  withInjected(written: unknown): Steps<unknown> {
    return this.envFiles.withInjected(written, () => functionVariableNames(this));
  }

  *configuration(): Steps<Configuration> {
    const configuration = (yield* this.resolver.property()) as Configuration;
    const environment = yield* this.withInjected(valueAt(configuration, 'provider', 'environment'));
    return this.#finished(configuration, environment);
  }

  /** The configuration, in which a variable without a value stays as it is written. */
  *whatIsKnown(): Steps<Configuration> {
    const configuration = (yield* this.resolver.asFarAsPossible()) as Configuration;
    for (const key of MERGED_SECTIONS) {
      const written = configuration[key];
      if (!Array.isArray(written)) continue;
      // A part without a value stays under its index, so that a reader can tell that something is missing.
      configuration[key] = written
        .map((part: unknown, index) => (typeof part === 'string' ? { [index]: part } : part))
        .filter(isRecord);
    }
    const written = valueAt(configuration, 'provider', 'environment');
    return this.#finished(configuration, yield* unlessFailed(this.withInjected(written)));
  }

  #finished(configuration: Configuration, environment: unknown): Configuration {
    const { provider } = configuration;
    if (isRecord(provider)) {
      if (environment !== undefined) provider.environment = environment;
      // The framework writes the option into the service, and `sls print` shows it there.
      if (provider.name === 'aws' && this.options.region) provider.region = this.options.region;
    }
    unguard(configuration);
    for (const key of MERGED_SECTIONS) {
      if (key in configuration) configuration[key] = mergedSection(configuration[key], key, this.file.name);
    }
    return configuration;
  }
}

export function readSync<Result>(given: ResolveOptions, job: (service: Service) => Steps<Result>): Result {
  const service = new Service(given, 'sync');
  return service.resolver.runSync(service.open(job));
}

export async function read<Result>(
  given: ResolveOptions,
  job: (service: Service) => Steps<Result>,
  limits?: { mayAskAws: boolean },
): Promise<Result> {
  const service = new Service(given, 'async', limits);
  return service.resolver.run(service.open(job));
}
