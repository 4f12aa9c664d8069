import { commandOf, textOption } from '../host/commands.js';
import type { Environment, Hook, Hooks, Log, Serverless, Template } from '../host/types.js';

export type LocalConsumer = 'export-env' | 'invoke local' | 'offline';
/** `diff` compares with the deployed function, so it gets what `deploy function` would ship. */
export type Consumer = 'package' | 'deploy function' | 'diff' | LocalConsumer;

export interface EnvironmentRequest {
  consumer: Consumer;
  /** The key under `functions`; without one, the provider's variables alone. */
  functionKey?: string;
}

/** Returns the variables as this step leaves them, and does not change the ones it was given. */
export type Step = (variables: Environment, request: EnvironmentRequest) => Environment | Promise<Environment>;

/** How a variable reaches its function. */
export interface Protection {
  isEncrypted: boolean;
  /** What the function reads in the end, unless only a key can tell. */
  value: unknown;
  isKnown: boolean;
}

/** What the encrypted plugin tells the others. */
export interface SecretKnowledge {
  /** Names whose value in an env file is for local runs alone, and must not be injected. */
  standInNames(): string[];
  /** The variables that get a secret or a live value, and that an env file's value of the same name would replace. */
  replaceableNames(): string[];
  liveNames(): string[];
  /** Under `dotenv --check`, a sentence for each secret that the service needs and the stage lacks. */
  missingSecrets(): string[];
  /** A stage's secrets files, inherited ones included, and the names in them. It needs no key. */
  storedNames(stage: string): Promise<{ files: string[]; names: string[] }>;
  protectionOf(name: string, value: unknown, functionKey?: string): Protection;
}

/** Throws when the service's variables must not be used. It sees them as they are written, before any step. */
export type Check = (consumer: Consumer) => Promise<void>;

/** Gives the variables that must be joined, and not taken from one function, when several functions' are laid together. */
export type Merger = (parts: readonly Environment[]) => Promise<Environment>;

export type TemplateStep = (template: Template) => Promise<Template>;

// `reveal` puts in plain secrets, whose text the phases before it must not interpret.
const PHASES = ['encrypt', 'substitute', 'resolve', 'reveal'] as const;
export type Phase = (typeof PHASES)[number];

export const isLocal = (consumer: Consumer): consumer is LocalConsumer =>
  consumer === 'export-env' || consumer === 'invoke local' || consumer === 'offline';

/** Works out the environments, and returns the function that writes them into the service. */
export type Preparation = () => Promise<() => void>;

/** Takes over the preparation of a local run; it must call `prepare`, and then what that returns. */
export type LocalRunWrapper = (consumer: LocalConsumer, prepare: Preparation) => Promise<void>;

interface Registered {
  step: Step;
  serves: (consumer: Consumer) => boolean;
}

/** Shapes the functions' environments in fixed phases, so that the order of `plugins:` does not matter. */
export class EnvironmentPipeline {
  /** Names that the load phase put into `provider.environment`, as opposed to those the user wrote. */
  readonly injectedNames = new Set<string>();
  /** The absolute paths of the env files that the load phase read. */
  readonly loadedFiles = new Set<string>();
  secrets: SecretKnowledge | undefined;

  readonly #checks: Check[] = [];
  readonly #checked = new Map<Consumer, Promise<unknown>>();
  readonly #serverless: Serverless;
  readonly #log: Log;
  readonly #loaders: (() => void)[] = [];
  readonly #steps: Record<Phase, Registered[]> = { encrypt: [], substitute: [], resolve: [], reveal: [] };
  readonly #mergers: Merger[] = [];
  readonly #templateSteps: TemplateStep[] = [];
  #wrapLocalRun: LocalRunWrapper = async (_consumer, prepare) => (await prepare())();
  #registrations = 0;
  #offlineIsClaimed = false;

  constructor(serverless: Serverless, log: Log) {
    this.#serverless = serverless;
    this.#log = log;
  }

  addLoader(loader: () => void): void {
    this.#loaders.push(loader);
  }

  /** The step is skipped for a consumer that it does not serve. */
  add(phase: Phase, step: Step, serves: Registered['serves'] = () => true): void {
    this.#steps[phase].push({ step, serves });
  }

  /** Whether a phase has a step; with a consumer, one that serves it. */
  has(phase: Phase, consumer?: Consumer): boolean {
    return this.#steps[phase].some(({ serves }) => consumer === undefined || serves(consumer));
  }

  /** For a plugin that rewrites, while packaging, parts of the template on which a variable can depend. */
  addTemplateStep(step: TemplateStep): void {
    this.#templateSteps.push(step);
  }

  /** The service's `resources` as the resolve phase must read them. The service stays as it is. */
  async template(): Promise<Template> {
    let template = this.#serverless.service.resources ?? {};
    for (const step of this.#templateSteps) template = await step(template);
    return template;
  }

  addCheck(check: Check): void {
    this.#checks.push(check);
  }

  addMerger(merger: Merger): void {
    this.#mergers.push(merger);
  }

  async joinedVariables(parts: readonly Environment[]): Promise<Environment> {
    const joined = await Promise.all(this.#mergers.map((merger) => merger(parts)));
    return Object.assign({}, ...joined) as Environment;
  }

  aroundLocalRun(wrapper: LocalRunWrapper): void {
    this.#wrapLocalRun = wrapper;
  }

  /** For an offline server that calls `prepareLocalRun` itself, after every other plugin's hooks. */
  claimOffline(): void {
    this.#offlineIsClaimed = true;
  }

  /** The load phase. It runs once, however many plugins ask for it. */
  load(): void {
    for (const loader of this.#loaders.splice(0)) loader();
  }

  /** One function's environment, from the service as it now is. The service stays as it is. */
  async environmentOf(request: EnvironmentRequest): Promise<Environment> {
    this.load();
    await this.#check(request.consumer);
    const { provider, functions } = this.#serverless.service;
    const own = request.functionKey === undefined ? undefined : functions[request.functionKey]?.environment;
    let variables: Environment = { ...provider.environment, ...own };
    for (const { step, serves } of PHASES.flatMap((phase) => this.#steps[phase])) {
      if (serves(request.consumer)) variables = await step(variables, request);
    }
    const { checkEnvironment } = await import('./check.js');
    checkEnvironment(variables, request, this.#serverless, this.#log);
    return variables;
  }

  /** Writes the local environments into the service, where `invoke local` and offline servers read them. */
  prepareLocalRun(consumer: LocalConsumer, functionKeys?: string[]): Promise<void> {
    return this.#wrapLocalRun(consumer, () => this.#prepare(consumer, functionKeys));
  }

  #check(consumer: Consumer): Promise<unknown> {
    const checking = this.#checked.get(consumer) ?? Promise.all(this.#checks.map((check) => check(consumer)));
    this.#checked.set(consumer, checking);
    return checking;
  }

  async #prepare(consumer: Consumer, functionKeys?: string[]): Promise<() => void> {
    const { prepareEnvironments } = await import('./apply.js');
    return prepareEnvironments(this.#serverless.service, functionKeys, (functionKey) =>
      this.environmentOf({ consumer, functionKey }),
    );
  }

  async #apply(consumer: Consumer, functionKeys?: string[]): Promise<void> {
    (await this.#prepare(consumer, functionKeys))();
  }

  /**
   * A plugin's own hooks joined with the pipeline's, since core is no plugin. Only the plugin that asked last
   * runs the pipeline, so that it runs once and as late as it can.
   */
  withHooks(own: Hooks = {}): Hooks {
    const registration = ++this.#registrations;
    const hooks = { ...own };
    for (const [event, hook] of Object.entries(this.#hooks())) {
      hooks[event] = async () => {
        this.load();
        await own[event]?.();
        if (registration === this.#registrations) await hook();
      };
    }
    return hooks;
  }

  #hooks(): Hooks {
    const { options } = this.#serverless.processedInput;
    const chosen = (): string[] => [textOption(options, 'function') ?? textOption(options, 'f') ?? ''];
    const offline: Hook = () => this.#offlineIsClaimed || this.prepareLocalRun('offline');
    return {
      // The host reads the environment for `invoke local` ahead of any plugin's hook on that command.
      initialize: () =>
        commandOf(this.#serverless) === 'invoke local' && this.prepareLocalRun('invoke local', chosen()),
      'before:package:compileFunctions': () => this.#apply('package'),
      'before:deploy:function:deploy': () => this.#apply('deploy function', chosen()),
      'before:offline:start': offline,
      'before:offline:start:init': offline,
    };
  }
}

// A registered symbol, so that two installed copies of core share one pipeline.
const KEY = Symbol.for('stagekit.environment-pipeline');

export function environmentPipeline(serverless: Serverless, log: Log): EnvironmentPipeline {
  const holder = serverless as { [KEY]?: EnvironmentPipeline };
  return (holder[KEY] ??= new EnvironmentPipeline(serverless, log));
}
