// The environment that a service's variables see: the shell, `useDotenv`, and the files of our dotenv plugin.
import { ignoredArguments, isRecord, UMBRELLA, valueAt } from '@stagekit/core/internal';
import * as envfile from '@stagekit/envfile/internal';
import type { FileSettings, Filter, FrameworkFile, Injection, LoadedEnv } from '@stagekit/envfile/internal';
import { guard, namedFileOf, whyUnset } from '@stagekit/envfile/internal/source';
import { withDeclared } from '@stagekit/envfile/internal/declared';
import { activationIn } from './active-plugins.js';
import type { Env, Options } from './options.js';
import { stageOf } from './sources/local.js';
import type { Resolver } from './variables/resolver.js';
import type { Steps } from './variables/scheduler.js';
import { badVariable, textOf, type Answer, type Request } from './variables/source.js';

const EARLY_LOADER = /^\$\{\s*file\([^)]*(?:stagekit|dotenv)\/(?:dist\/)?early\.js\s*\)\s*:\s*load\b/;

export const isEarlyLoader = (useDotenv: unknown): boolean =>
  typeof useDotenv === 'string' && EARLY_LOADER.test(useDotenv);

const valuesOf = ({ variables }: Pick<LoadedEnv, 'variables'>): Env =>
  Object.fromEntries([...variables].map(([name, { value }]) => [name, value]));

const valueIn = (env: Env, name: string): string | undefined => (Object.hasOwn(env, name) ? env[name] : undefined);

interface Setting {
  dir: string;
  options: Options;
  shell: Env;
  resolver: Resolver;
  warn: (message: string) => void;
}

export class EnvFiles {
  /** What is loaded before any variable is resolved. */
  early: Env = {};
  readonly #setting: Setting;
  readonly #named = new Map<string, LoadedEnv>();
  /** What the plugin loads, which only a late `${env:…}` sees. */
  #loaded: LoadedEnv | undefined;
  #late: Env = {};
  #whileStageIsRead: (() => Env) | undefined;
  #injection: Injection = 'none';

  constructor(setting: Setting) {
    this.#setting = setting;
  }

  /** The environment of the framework's process, once its plugins are loaded. */
  get whole(): Env {
    return { ...this.#setting.shell, ...this.early, ...this.#late };
  }

  /** The names that the plugin's files set. */
  get loadedNames(): string[] {
    return Object.keys(this.#late);
  }

  /** `${env:NAME}` */
  env({ address, traits }: Request): Answer {
    const name = textOf(address, '${env:NAME}');
    traits.confidential = true;
    const loaded = (traits.late ? valueIn(this.#late, name) : undefined) ?? valueIn(this.early, name);
    const value = loaded ?? valueIn(this.#setting.shell, name) ?? valueIn(this.#whileStageIsRead?.() ?? {}, name);
    const absence = (): string =>
      valueIn(this.#late, name) === undefined
        ? `${name} is not set.`
        : `The framework resolves it before the env files are loaded. Write \${dotenv:${name}}.`;
    return { value, absence };
  }

  /** `${dotenv:NAME}` and `${dotenv(file):NAME}` */
  *dotenv(request: Request): Steps<Answer> {
    const name = textOf(request.address, '${dotenv:NAME}');
    const file = namedFileOf(request.params);
    const ignored = ignoredArguments({ name: 'dotenv', takes: ['a file'] }, request);
    if (ignored !== undefined) this.#setting.warn(ignored);
    Object.assign(request.traits, { late: true, confidential: true });
    const loaded = typeof file === 'string' ? yield* this.#read(file, request) : this.#loaded;
    if (!loaded) {
      throw badVariable(
        `List ${UMBRELLA} or ${UMBRELLA}/dotenv under plugins. Its files cannot set their own options.`,
      );
    }
    const value = loaded.variables.get(name)?.value;
    return { value: value && guard(value), absence: () => whyUnset(name, loaded) };
  }

  /** `provider.environment` with what the plugin adds to it. */
  *withInjected(written: unknown, functionEnvironments: () => Steps<unknown[]>): Steps<unknown> {
    if (!this.#loaded || this.#injection === 'none') return written;
    const withheld = envfile.injectionFilter(yield* this.#settings<Filter>(['include', 'exclude']));
    const { schema } = yield* this.#settings<{ schema?: unknown }>(['schema']);
    const names = { provider: written, functions: schema ? yield* functionEnvironments() : [] };
    const variables = withDeclared({ variables: this.#loaded.variables, shell: this.#setting.shell }, schema, names);
    const injected = Object.entries(valuesOf({ variables })).filter(
      ([name]) => withheld(name) === undefined && !envfile.isKeptAsWritten(this.#injection, valueAt(written, name)),
    );
    return injected.length === 0 ? written : { ...(isRecord(written) && written), ...Object.fromEntries(injected) };
  }

  /** Call it before anything else is resolved. */
  *load(hasEarlyLoader: boolean): Steps<void> {
    const { dir, options, shell, resolver } = this.#setting;
    let frameworkFile: FrameworkFile | undefined;
    if (hasEarlyLoader) {
      this.#loaded = yield* this.#pluginFiles({ isEarly: true });
      this.early = valuesOf(this.#loaded);
    } else if (yield* resolver.property('useDotenv')) {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- most services do without its parser
      const { frameworkDotenv } = require('./use-dotenv.js') as typeof import('./use-dotenv.js');
      const byFramework = frameworkDotenv(dir, yield* stageOf(resolver, options), shell);
      frameworkFile = byFramework?.file;
      this.early = byFramework?.values ?? {};
    }
    const activation = yield* activationIn(resolver, 'dotenv');
    if (activation === undefined) return;
    this.#loaded ??= yield* this.#pluginFiles({ isEarly: false, frameworkFile });
    this.#late = valuesOf(this.#loaded);
    this.#loaded.warnings.forEach(this.#setting.warn);
    const isByUmbrella = activation === 'umbrella';
    this.#injection = envfile.injectionOf({
      isByUmbrella,
      hasSettings: isByUmbrella && (yield* resolver.keys('custom')).keys.includes('dotenv'),
      useDotenv: yield* resolver.property('useDotenv'),
    });
  }

  /** One by one, as the plugin's other options may need the files. */
  *#settings<Settings>(keys: readonly string[]): Steps<Settings> {
    const settings: Record<string, unknown> = {};
    for (const key of keys) {
      const value = yield* this.#setting.resolver.property('custom', 'dotenv', key);
      if (value !== undefined && value !== null) settings[key] = value;
    }
    if ('variableExpansion' in settings) settings.variableExpansion = String(settings.variableExpansion) !== 'false';
    return settings as Settings;
  }

  *#pluginFiles({ isEarly, frameworkFile }: { isEarly: boolean; frameworkFile?: FrameworkFile }): Steps<LoadedEnv> {
    const { dir, options, shell, resolver } = this.#setting;
    const settings = yield* this.#settings<FileSettings>(envfile.FILE_SETTINGS);
    const facts = { dir, settings, shell, flags: { env: options.env, stage: options.stage }, frameworkFile };
    if (envfile.environmentAskedFor(facts) !== undefined) return envfile.loadServiceEnv(facts);
    if (isEarly) this.#whileStageIsRead = () => valuesOf(envfile.loadServiceEnv(facts));
    const writtenStage = yield* resolver.property('provider', 'stage');
    this.#whileStageIsRead = undefined;
    return envfile.loadServiceEnv({ ...facts, writtenStage });
  }

  *#read(file: string, request: Request): Steps<LoadedEnv> {
    const variableExpansion = String(yield* request.property('custom', 'dotenv', 'variableExpansion')) !== 'false';
    const settings = { path: file, variableExpansion };
    const loaded =
      this.#named.get(file) ??
      envfile.loadEnv({ dir: this.#setting.dir, settings, environment: '', shell: this.whole, shellWins: false });
    this.#named.set(file, loaded);
    return loaded;
  }
}
