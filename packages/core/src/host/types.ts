// The part of the plugin API that serverless 3.40, osls 3 and osls 4 have in common.

export type Environment = Record<string, unknown>;
export type CliOptions = Record<string, string | boolean | string[] | null | undefined>;
export type Hook = () => unknown;
export type Hooks = Record<string, Hook>;

export interface PackageSettings {
  patterns?: string[];
  include?: string[];
  exclude?: string[];
  individually?: boolean;
  artifact?: string;
  [key: string]: unknown;
}

export interface FunctionDefinition {
  /** The deployed name; the host fills it in before `initialize`. */
  name?: string;
  handler?: string;
  runtime?: string;
  timeout?: number;
  memorySize?: number;
  environment?: Environment | null;
  events?: Record<string, unknown>[];
  package?: PackageSettings;
  [key: string]: unknown;
}

export interface TemplateResource {
  Type: string;
  Properties?: Record<string, unknown>;
  [key: string]: unknown;
}

export interface Template {
  Resources?: Record<string, TemplateResource>;
  Parameters?: Record<string, Record<string, unknown>>;
  Mappings?: Record<string, unknown>;
  Conditions?: Record<string, unknown>;
  Outputs?: Record<string, unknown>;
  [key: string]: unknown;
}

export interface ProviderSettings {
  name: string;
  stage?: string;
  region?: string;
  runtime?: string;
  environment?: Environment | null;
  /** Present from `package:initialize` on. */
  compiledCloudFormationTemplate?: Template;
  [key: string]: unknown;
}

export interface Service {
  service: string;
  provider: ProviderSettings;
  custom?: Record<string, unknown> | null;
  functions: Record<string, FunctionDefinition>;
  layers?: Record<string, { path?: string; package?: PackageSettings }>;
  resources?: Template | null;
  package: PackageSettings;
  plugins?: string[] | { modules?: string[] } | null;
  [key: string]: unknown;
}

export interface Naming {
  getStackName(): string;
  getNormalizedFunctionName(functionKey: string): string;
  getLambdaLogicalId(functionKey: string): string;
  getLogGroupLogicalId(functionKey: string): string;
  getLogGroupName(functionName: string): string;
  getRoleLogicalId(): string;
  getApiGatewayName(): string;
  getRestApiLogicalId(): string;
  getHttpApiName(): string;
  getHttpApiLogicalId(): string;
}

export interface AwsProvider {
  naming: Naming;
  getRegion(): string;
  getStage(): string;
  /** Asks AWS once for each run. */
  getAccountId(): Promise<string>;
}

export interface Serverless {
  version: string;
  /** Set on our own host without the framework, which fills in no defaults. */
  isHeadless?: true;
  serviceDir: string;
  configurationFilename: string;
  configurationInput: Record<string, unknown>;
  service: Service;
  processedInput: { commands: string[]; options: CliOptions };
  getProvider(name: 'aws'): AwsProvider;
  pluginManager: {
    plugins: object[];
    /** Those of them that the service lists. */
    externalPlugins: Set<object>;
    addPlugin(plugin: PluginClass): unknown;
    spawn(command: string): Promise<void>;
  };
  configSchemaHandler: {
    defineFunctionProperties(provider: 'aws', schema: object): void;
    /** A definition replaces the host's of the same name. */
    defineProvider(provider: 'aws', schemas: { definitions: Record<string, object> }): void;
  };
}

export type LogLevel = 'error' | 'warning' | 'notice' | 'success' | 'info' | 'debug';
/** Writes text to stderr as it is. `info` and `debug` show only with --verbose and --debug. */
export type Log = Record<LogLevel, (text: string) => void>;

export interface Progress {
  update(message: string): void;
  remove(): void;
}

export interface Utils {
  log: Log;
  /** Writes to stdout, and adds a final line break. */
  writeText: (text: string) => void;
  progress: { create(options: { message: string }): Progress };
}

/** A constructor's third argument. Its log takes a format string, so plugins use it through `adaptUtils`. */
export interface HostUtils extends Omit<Utils, 'log'> {
  log: Record<LogLevel, (format: string, text: string) => void>;
}

export type PluginClass = new (serverless: Serverless, options: CliOptions, utils: HostUtils) => object;

export interface CommandOption {
  usage: string;
  type: 'string' | 'boolean' | 'multiple';
  shortcut?: string;
  required?: boolean;
}

export interface Command {
  usage?: string;
  type?: 'container' | 'entrypoint';
  lifecycleEvents?: string[];
  options?: Record<string, CommandOption>;
  commands?: Commands;
}
export type Commands = Record<string, Command>;

export interface VariableRequest {
  address?: string | null;
  params?: unknown[] | null;
  options: CliOptions;
  resolveVariable: (variable: string) => Promise<unknown>;
  resolveConfigurationProperty: (path: string[]) => Promise<unknown>;
}

export interface VariableSource {
  /** A null value moves on to the variable's fallback. */
  resolve(request: VariableRequest): Promise<{ value: unknown; eventualErrorMessage?: string }>;
}
