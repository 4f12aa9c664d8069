/** Command-line options by their long names, as in `{ stage: 'prod', param: ['size=large'] }`. */
export type Options = Record<string, string | number | boolean | string[] | null | undefined>;

export type Env = Record<string, string | undefined>;

/** What the framework hands to a JavaScript file's function, and to a plugin's source. */
export interface ScriptContext {
  options: Options;
  resolveConfigurationProperty: (path: string[]) => Promise<unknown>;
  /** Takes a variable without its braces, as in `sls:stage`. */
  resolveVariable: (variable: string) => Promise<unknown>;
}

export interface SourceRequest extends ScriptContext {
  address: unknown;
  params: unknown[] | undefined;
  serviceDir: string;
  /** The framework's older name for `serviceDir`. */
  servicePath: string;
  /** Always true: no later pass will ask again. */
  isSourceFulfilled: boolean;
  /** Takes a text with any number of variables, braces included. */
  resolveVariablesInString: (text: string) => Promise<unknown>;
}

interface SourceAnswer {
  value: unknown;
  /** Says why there is no value, should no fallback have one either. */
  eventualErrorMessage?: string;
}

/** A function that returns the value, or a plugin's own source, whose `resolve` returns `{ value }`. */
export type CustomSource =
  | ((request: SourceRequest) => unknown)
  | { resolve: (request: SourceRequest) => SourceAnswer | PromiseLike<SourceAnswer> };

export interface ResolveOptions {
  /** Where the service is, and what `path` is relative to. By default the working folder. */
  cwd?: string;
  /** The configuration file, or its folder. */
  path?: string;
  options?: Options;
  /** Stands in for `process.env`. */
  env?: Env;
  /** Variable sources to add or replace, by name. */
  sources?: Record<string, CustomSource>;
  /** Values that replace the file's before anything is resolved: an object, or text such as `a.b=c;d=e`. */
  force?: string | Record<string, unknown>;
  /** Takes each warning. By default they go to standard error. */
  warn?: (message: string) => void;
}

export type Configuration = Record<string, unknown>;
