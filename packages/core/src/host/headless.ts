// A host without the framework, for commands that must start in a blink. It has what the plugins that shape an
// environment use: a resolved service, a log, and hooks.
import type { AwsOptions } from '../aws/options.js';
import { FUNCTION_NAMING } from './naming.js';
import type {
  CliOptions,
  Hooks,
  HostUtils,
  LogLevel,
  PluginClass,
  Serverless,
  Service,
  VariableSource,
} from './types.js';

export interface HeadlessSetting {
  dir: string;
  configurationFilename: string;
  /** The framework's command that this run stands for. */
  command: string;
  options: CliOptions;
  /** Whom to sign as. */
  aws: () => Promise<Partial<AwsOptions>>;
}

export interface HeadlessPlugin {
  hooks?: Hooks;
  configurationVariablesSources?: Record<string, VariableSource>;
}

/** The framework's log: all but the data goes to stderr. */
export function plainUtils(isVerbose = false): HostUtils {
  const to = (prefix: string) => (_format: string, text: string) => void process.stderr.write(`${prefix}${text}\n`);
  const nowhere = (): void => undefined;
  const log: Record<LogLevel, (format: string, text: string) => void> = {
    error: to('Error: '),
    warning: to('Warning: '),
    notice: to(''),
    success: to(''),
    info: isVerbose ? to('') : nowhere,
    debug: nowhere,
  };
  return {
    log,
    writeText: (text) => void process.stdout.write(`${text}\n`),
    progress: { create: () => ({ update: nowhere, remove: nowhere }) },
  };
}

export class HeadlessHost {
  /** To be filled in before `run`. A plugin with a variable source is added earlier, and reads it only later. */
  readonly service: Service = { service: '', provider: { name: 'aws' }, functions: {}, package: {} };
  readonly #serverless: Serverless;
  readonly #plugins: HeadlessPlugin[] = [];

  constructor({ dir, configurationFilename, command, options, aws }: HeadlessSetting) {
    const { service } = this;
    const getStage = (): string => String(options.stage ?? service.provider.stage ?? 'dev');
    const getStackName = (): string =>
      typeof service.provider.stackName === 'string' ? service.provider.stackName : `${service.service}-${getStage()}`;
    const provider = {
      naming: { ...FUNCTION_NAMING, getStackName },
      getStage,
      getRegion: () => String(options.region ?? service.provider.region ?? 'us-east-1'),
      getAwsSdkV3Config: aws,
    };
    this.#serverless = {
      isHeadless: true,
      serviceDir: dir,
      configurationFilename,
      configurationInput: service,
      service,
      processedInput: { commands: command.split(' '), options },
      getProvider: () => provider,
      pluginManager: { plugins: this.#plugins, externalPlugins: new Set(), hooks: {} },
      configSchemaHandler: { defineProvider: () => undefined },
    } as unknown as Serverless;
  }

  add(Plugin: PluginClass): HeadlessPlugin {
    const { options } = this.#serverless.processedInput;
    const plugin: HeadlessPlugin = new Plugin(this.#serverless, options, plainUtils(options.verbose === true));
    this.#plugins.push(plugin);
    return plugin;
  }

  async run(events: string[]): Promise<void> {
    for (const event of ['initialize', ...events]) {
      for (const { hooks } of this.#plugins) await hooks?.[event]?.();
    }
  }
}
